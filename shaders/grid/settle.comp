// Atomics hand out turns in any order. Ranking by index within each cell makes the order repeatable.
#include "grid/scan.glsl"

layout(std430, binding = 0) writeonly restrict buffer Order { vec4 order[]; };

uniform isamplerBuffer unordered, starts;

void main() {
    int i = invocation_index();
    if (i >= total) return;
    ivec2 entry = texelFetch(unordered, i).xy;
    int first = texelFetch(starts, entry.x).x, end = texelFetch(starts, entry.x + 1).x, place = first;
    // Four a turn, as llvmpipe ends a shader's loops after 65,535 turns.
    for (int k = first; k < end; k += 4) {
        for (int j = 0; j < 4; j++) place += int(k + j < end && texelFetch(unordered, min(k + j, end - 1)).y < entry.y);
    }
    order[place] = vec4(entry, 0.0, 0.0);
}

#include "grid/scan.glsl"
#include "grid/key.glsl"

layout(std430, binding = 0) restrict buffer Counts { int counts[]; };
layout(std430, binding = 1) writeonly restrict buffer Tickets { ivec2 tickets[]; };

// A ticket is a point's cell, and its turn in that cell.
void main() {
    int i = invocation_index(), key = key_of(min(i, total - 1));
    if (i < total) tickets[i] = ivec2(key, atomicAdd(counts[key], 1));
}

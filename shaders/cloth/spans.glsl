// Long links, which carry a load across a fine sheet as quickly as the short ones do across a coarse one.
// They only pull, so the cloth between their ends is free to fold.
#include "cloth/block.glsl"

// One that would pass the border ends there, if there is a pin to hold it.
vec3 pull_of(vec3 position, ivec2 cell, ivec2 way) {
    ivec2 end = clamp(cell + way, ivec2(0), sheet_size - 1);
    bool holds = end == cell + way || has(self_state(index_of(end)), PINNED);
    float rest = length(vec2(end - cell) * weave.spacing);
    return taut_excess(self_position(index_of(end)) - position, rest) * float(holds);
}

// A span is the columns and rows to the far end, both ways, and the share of its excess that it undoes.
vec3 span_shift(vec3 position, ivec2 cell, vec3 span) {
    return (pull_of(position, cell, ivec2(span.xy)) + pull_of(position, cell, -ivec2(span.xy))) * span.z;
}

// Long links, which carry a load across a fine sheet as quickly as the short ones do across a coarse one.
// Those along threads only pull, so that they leave it free to fold. Diagonals also push, as short ones do.
#include "cloth/block.glsl"

// One that would pass the border ends there, if there is a pin to hold it.
vec3 pull_of(vec3 position, ivec2 cell, ivec2 way) {
    ivec2 end = clamp(cell + way, ivec2(0), sheet_size - 1);
    bool holds = end == cell + way || has(self_state(index_of(end)), PINNED);
    float rest = length(vec2(end - cell) * weave.spacing);
    vec3 link = self_position(index_of(end)) - position;
    return (way.x * way.y != 0 ? excess(link, rest) : taut_excess(link, rest)) * float(holds);
}

// A span is the columns and rows to the far end, both ways, and the share of its excess that it undoes.
vec3 span_shift(vec3 position, ivec2 cell, vec3 span) {
    return (pull_of(position, cell, ivec2(span.xy)) + pull_of(position, cell, -ivec2(span.xy))) * span.z;
}

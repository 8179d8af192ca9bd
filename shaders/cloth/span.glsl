// Long links, which carry a load across a fine sheet as quickly as the short ones do across a coarse one.
// They only pull, so the cloth between their ends is free to fold.
#include "cloth/substep.glsl"
#include "cloth/lattice.glsl"

uniform Weave weave;
uniform Constant span_count;
uniform vec3 spans[span_count];  // Columns and rows to the far end, and the share of its excess that it undoes.

// One that would pass the border ends there, if there is a pin to hold it.
vec3 pull_of(vec3 position, ivec2 cell, ivec2 way) {
    ivec2 end = clamp(cell + way, ivec2(0), sheet_size - 1);
    bool holds = end == cell + way || has(self_state(index_of(end)), PINNED);
    float rest = length(vec2(end - cell) * weave.spacing);
    return taut_excess(self_position(index_of(end)) - position, rest) * float(holds);
}

void update(inout Point p) {
    ivec2 cell = cell_of(p.index);
    vec3 shift = vec3(0.0);
    for (int k = 0; k < span_count; k++) {
        ivec2 way = ivec2(spans[k].xy);
        shift += (pull_of(p.position, cell, way) + pull_of(p.position, cell, -way)) * spans[k].z;
    }
    move(p, shift);
}

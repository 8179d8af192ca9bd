// Bilinear reading of a depth input's maps, at uv from 0 to 1 with y up.
#include "lib/lattice.glsl"

// One of the four cells round uv, with its weight along each axis.
int map_corner(vec2 uv, ivec2 cells, ivec2 corner, out vec2 weight) {
    vec2 place = clamp(uv, 0.0, 1.0) * vec2(cells) - 0.5, f = fract(place);
    weight = mix(1.0 - f, f, vec2(corner));
    return lattice_index(ivec2(floor(place)) + corner, cells);
}

// The maps fade to zero just beyond their edges.
float map_fade(vec2 uv) { return saturated(1.0 - 20.0 * distance(uv, clamp(uv, 0.0, 1.0))); }

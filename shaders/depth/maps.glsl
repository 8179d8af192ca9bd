// Reads a depth input's maps. Pass what its `uniforms()` gives.
#include "depth/fade.glsl"
#include "lib/lattice.glsl"

uniform Cells maps;
uniform ivec2 map_cells;
uniform vec3 map_center;
uniform vec2 map_extent;

// Velocity and presence at uv, from 0 to 1 with y up.
vec3 map_at(vec2 uv) {
    vec3 position = maps_center + vec3(uv - 0.5, 0.0) * maps_size;
    return vec3(maps_velocity_at(position).xy, maps_presence_at(position)) * map_fade(uv);
}

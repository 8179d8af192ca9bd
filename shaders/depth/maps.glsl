// Reads a depth input's maps. Pass what its `uniforms()` gives.
#include "depth/corners.glsl"

uniform Points maps;
uniform ivec2 map_cells;
uniform vec3 map_center;
uniform vec2 map_extent;

// Velocity and presence at uv, from 0 to 1 with y up.
vec3 map_at(vec2 uv) {
    vec3 value = vec3(0.0);
    for (int k = 0; k < 4; k++) {
        vec2 weight;
        int i = map_corner(uv, map_cells, ivec2(k & 1, k >> 1), weight);
        value += vec3(maps_velocity(i).xy, maps_presence(i)) * weight.x * weight.y;
    }
    return value * map_fade(uv);
}

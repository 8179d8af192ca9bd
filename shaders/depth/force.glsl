#include "depth/corners.glsl"

// Declared here and not by include, as each force has its own copy.
uniform Points maps;
uniform ivec2 map_cells;
uniform vec3 map_center;
uniform vec2 map_extent;
uniform float strength, repel;

vec3 acceleration(Probe point) {
    vec2 uv = (point.position.xy - map_center.xy) / map_extent + 0.5;
    vec2 flow = vec2(0.0), slope = vec2(0.0);
    for (int k = 0; k < 4; k++) {
        ivec2 corner = ivec2(k & 1, k >> 1);
        vec2 weight;
        int i = map_corner(uv, map_cells, corner, weight);
        flow += maps_velocity(i).xy * weight.x * weight.y;
        slope += maps_presence(i) * (vec2(corner) * 2.0 - 1.0) * weight.yx;
    }
    vec2 push = strength * flow - repel * slope * vec2(map_cells) / map_extent;
    return vec3(push, 0.0) * map_fade(uv);
}

#include "lib/distance_map.glsl"

uniform sampler2D map;
uniform vec3 position;
uniform vec2 extent;

float signed_distance(vec3 p, out vec3 outward) {
    vec4 found = look_up_distance(map, extent, p.xy - position.xy);
    outward = vec3(found.yz, 0.0);
    return found.x;
}

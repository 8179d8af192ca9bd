#include "lib/distance_map.glsl"

uniform sampler2D map;
uniform vec3 position;
uniform vec2 extent;

float signed_distance(vec3 p, out vec3 outward) {
    vec2 local = p.xy - position.xy;
    vec4 found = distance_from_texel(textureLod(map, local / extent + 0.5, 0.0), extent, local);
    outward = vec3(found.yz, 0.0);
    return found.x;
}

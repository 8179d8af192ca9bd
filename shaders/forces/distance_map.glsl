#include "lib/distance_map.glsl"

uniform sampler2D map;
uniform vec3 position;
uniform vec2 extent;
uniform Constant fills;
uniform float strength, reach, braking, flatten;

vec3 acceleration(Probe point) {
    vec2 local = point.position.xy - position.xy;
    vec4 found = distance_from_texel(textureLod(map, local / extent + 0.5, 0.0), extent, local);
    float pull = clamp(found.x / reach, -1.0, 1.0);
    // Each point heads for a depth of its own, which fills the shape and not just its rim.
    if (fills)
        pull = strength >= 0.0 ? saturated(max(found.x / reach, 0.0) + 0.1 + 0.8 * point.seed - found.w)
                               : saturated(1.0 - found.x / reach);
    float height = (point.position.z - position.z) * flatten * float(strength > 0.0);
    float near = exp(-max(fills ? found.x : abs(found.x), 0.0) / (4.0 * reach));
    return -strength * vec3(found.yz * pull, clamp(height / reach / 4.0, -1.0, 1.0))
        - braking * near * point.velocity;
}

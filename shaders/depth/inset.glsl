// The overlay's picture: depth in grey with presence in amber, and beside it the flow.
#include "depth/maps.glsl"

vec4 shade(vec2 uv) {
    vec2 at = vec2(fract(uv.x * 2.0), uv.y);
    ivec2 cell = ivec2(at * vec2(map_cells));
    vec3 found = map_at(at);
    vec2 flow = found.xy / map_extent.y * 3.0;
    vec3 seen = mix(vec3(saturated(maps_nearness(cell))), vec3(1.0, 0.7, 0.2), 0.8 * found.z);
    vec3 moving = formula_hsv(vec3(formula_atan(flow.y, flow.x) / TAU, 0.9, saturated(length(flow))));
    return vec4(uv.x < 0.5 ? seen : moving, 1.0);
}

#include "lib/sky.glsl"

vec4 shade(vec2 uv) {
    return vec4(sky(unit(camera_axes * vec3((uv * 2.0 - 1.0) * camera_slope, -1.0))), 1.0);
}

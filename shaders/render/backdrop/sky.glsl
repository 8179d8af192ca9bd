#include "lib/depth.glsl"
#include "lib/sky.glsl"

vec4 shade(vec2 uv) { return vec4(sky(view_direction(uv)), 1.0); }

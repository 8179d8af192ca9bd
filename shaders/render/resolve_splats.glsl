#include "render/splats.glsl"

uniform vec4 base;

vec4 shade(vec2 uv) { return base + vec4(min(splatted_light(), 3e4), 0.0); }

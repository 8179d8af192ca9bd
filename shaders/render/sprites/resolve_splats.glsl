#include "render/sprites/splats.glsl"

flat in vec4 frame_backdrop;

vec4 shade(vec2 uv) { return frame_backdrop + vec4(min(splatted_light(), 3e4), 0.0); }

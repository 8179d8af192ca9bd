#include "render/frame/samples.glsl"

vec4 shade(vec2 uv) { return mean_of_samples(); }

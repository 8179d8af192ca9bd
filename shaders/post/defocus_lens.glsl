#include "render/thin_lens.glsl"

uniform float focus, far_radius;

float confusion(float metres) { return engine_confusion(vec2(focus, far_radius), metres); }

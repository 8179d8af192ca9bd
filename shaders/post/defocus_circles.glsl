#include "post/defocus_lens.glsl"

uniform sampler2D depth;

vec4 shade(vec2 uv) { return vec4(confusion(texture(depth, uv).r)); }

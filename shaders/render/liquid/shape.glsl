// The distance to the liquid, and whether there is any.
#include "render/liquid/common.glsl"

uniform sampler2D depths;

vec4 shade(vec2 uv) {
    float stored = texel_of(depths, ivec2(gl_FragCoord.xy)).r;
    return vec4(depth_from(stored), float(stored < 1.0), 0.0, 0.0);
}

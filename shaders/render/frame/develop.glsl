// A frame's summed light as sRGB with straight alpha.
#include "lib/encode.glsl"

uniform sampler2D light;
uniform bool is_transparent;

vec4 shade(vec2 uv) {
    vec4 sum = texelFetch(light, ivec2(gl_FragCoord.xy), 0), color = as_srgb(sum.rgb, sum.a, is_transparent);
    return vec4(min(color.rgb / max(color.a, 1e-6), 1.0), color.a);
}

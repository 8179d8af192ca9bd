// One negative's share of a frame's light: the mean of each block of its pixels.
#include "lib/paling.glsl"

uniform sampler2D negative;
uniform int block;
uniform float weight, wipe, inverts;  // It counts left of the wipe's edge, or if it `inverts`, right of that.
uniform bool keeps_range;

vec4 shade(vec2 uv) {
    vec4 sum = vec4(0.0);
    for (int k = 0; k < block * block; k++) {
        ivec2 pixel = ivec2(gl_FragCoord.xy) * block + ivec2(k % block, k / block);
        vec4 light = to_linear(texelFetch(negative, pixel, 0));
        sum += vec4(keeps_range ? light.rgb : paled(light.rgb), light.a);
    }
    return sum * (weight / float(block * block) * abs(saturated((wipe * 1.05 - uv.x) * 20.0) - inverts));
}

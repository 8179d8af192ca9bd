// A last blur over a disc, which takes out the streaks that blurring along the axes leaves at steps in depth.
#include "lib/spiral.glsl"
#include "render/liquid/common.glsl"

uniform sampler2D rough;

const int PAIRS = 10;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 own = texel_of(rough, pixel).rg, sum = vec2(0.0, 1.0);
    float reach = 1.1 * spacing_in(rough, own.x);
    for (int k = own.x < NOTHING_THERE ? 0 : PAIRS; k < PAIRS; k++) {
        ivec2 step = ivec2(round(spiral_point(k, PAIRS) * reach));
        vec2 rises = min(vec2(texel_of(rough, pixel - step).r, texel_of(rough, pixel + step).r) - own.x, 1e9);
        // Opposite pairs leave a plane as it is, however steep.
        float bend = rises.x + rises.y, weight = saturated(1.5 - abs(bend) / (3.0 * look.spacing));
        sum += vec2(bend, 2.0) * weight;
    }
    return vec4(own.x + sum.x / sum.y, own.y, 0.0, 0.0);
}

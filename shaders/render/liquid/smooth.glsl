// The narrow-range filter (Truong and Yuksel, 2018), along one axis. The first round also rounds the outline.
#include "render/liquid/common.glsl"

uniform sampler2D rough;
uniform ivec2 way;
uniform float is_first;

const int TAPS = 6;
const float WIDTH = 2.6, RANGE = 3.5, OUTLINE_WIDTH = 1.0;  // Spacings.

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 own = texel_of(rough, pixel).rg;
    // Just outside the outline it takes the nearest distance that lies by, so that hollows can be filled.
    float metres = own.x, usual = spacing_in(rough, camera_range.z);
    for (int k = own.x < NOTHING_THERE || is_first == 0.0 ? 4 : 0; k < 4; k++) {
        int pixels = int(ceil(usual * 0.3 * float(k / 2 + 1))) * (k % 2 * 2 - 1);
        metres = min(metres, texel_of(rough, pixel + way * pixels).r);
    }
    float spacing = spacing_in(rough, metres), range = RANGE * look.spacing;
    float stride = max(spacing * WIDTH / float(TAPS), 0.5);
    float edge_stride = spacing * OUTLINE_WIDTH / float(TAPS);
    vec2 sum = vec2(metres, own.y), total = vec2(1.0), sides = vec2(metres);
    for (int k = metres < NOTHING_THERE ? 1 : TAPS + 1; k <= TAPS; k++) {
        ivec2 step = way * int(float(k) * stride + 0.5);
        vec2 pair = vec2(texel_of(rough, pixel - step).r, texel_of(rough, pixel + step).r);
        float weight = exp(-2.5 * float(k * k) / float(TAPS * TAPS));
        // What is well in front is passed over on both sides, and what is well behind counts as just behind.
        bvec2 is_near = lessThan(abs(pair - sides), vec2(range));
        float counts = weight * float(all(greaterThan(pair, sides - range)));
        sides = mix(sides, pair, is_near);
        pair = mix(sides + 0.4 * look.spacing, pair, is_near);
        sum.x += (pair.x + pair.y) * counts;
        total += vec2(counts, weight * is_first) * 2.0;
        vec2 aside = vec2(way) * float(k) * edge_stride / vec2(textureSize(rough, 0));
        float covered = textureLod(rough, uv - aside, 0.0).g + textureLod(rough, uv + aside, 0.0).g;
        sum.y += covered * weight * is_first;
    }
    return vec4(metres < NOTHING_THERE ? sum / total : own, 0.0, 0.0);
}

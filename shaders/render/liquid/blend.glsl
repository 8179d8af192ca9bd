// Blends a picture of colours or of normals over the balls that lie near the surface.
#include "lib/spiral.glsl"
#include "render/liquid/common.glsl"

uniform sampler2D picture, depths, liquid_shape;

const int TAPS = 16;

vec4 shade(vec2 uv) {
    float metres = texel_of(liquid_shape, ivec2(gl_FragCoord.xy)).r, total = 1e-9;
    float reach = 1.1 * spacing_in(liquid_shape, metres);
    vec4 sum = vec4(0.0);
    for (int k = metres < NOTHING_THERE ? 0 : TAPS; k < TAPS; k++) {
        ivec2 pixel = ivec2(gl_FragCoord.xy + spiral_point(k, TAPS) * reach);
        float there = depth_from(texel_of(depths, pixel).r);
        float apart = min(abs(there - metres) / look.spacing, 1e3);
        float weight = float(there < NOTHING_THERE) * (1.2 - float(k) / float(TAPS)) / (16.0 + apart * apart);
        sum += texel_of(picture, pixel) * weight;
        total += weight;
    }
    return sum / total;
}

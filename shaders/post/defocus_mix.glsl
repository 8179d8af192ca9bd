#include "post/defocus_lens.glsl"

uniform sampler2D picture, blurred, nearness, depth;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float own = abs(confusion(texelFetch(depth, pixel, 0).r));
    float texel = float(textureSize(picture, 0).y) / float(textureSize(blurred, 0).y);
    // Only what is in front spreads over a sharp pixel, and then over the pixels round it too.
    vec2 reach = 1.0 / vec2(textureSize(nearness, 0)), other = vec2(reach.x, -reach.y);
    float spread = min(min(texture(nearness, uv + reach).r, texture(nearness, uv - reach).r),
                       min(texture(nearness, uv + other).r, texture(nearness, uv - other).r));
    return mix(texelFetch(picture, pixel, 0), texture(blurred, uv),
        smoothstep(0.4, 1.0 + 0.5 * texel, max(own, spread)));
}

// Blends the four nearest pixels of the small picture, but not those that saw another solid.
#include "lib/camera.glsl"

uniform sampler2D picture;
uniform sampler2D solid_distances;
uniform int coarseness;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy), last = textureSize(picture, 0) - 1;
    vec2 place = vec2(pixel) / float(coarseness), shares = fract(place);
    float own = min(texelFetch(solid_distances, pixel, 0).r, 1e9), total = 0.0;
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 4; k++) {
        ivec2 side = ivec2(k & 1, k >> 1), other = min(ivec2(place) + side, last);
        vec2 nearness = mix(1.0 - shares, shares, vec2(side)) + 1e-3;
        float there = min(texelFetch(solid_distances, min(other * coarseness, frame_size - 1), 0).r, 1e9);
        float apart = abs(there - own) / min(there, own);
        float weight = nearness.x * nearness.y / (1e-3 + min(apart * apart, 1e3));
        sum += texelFetch(picture, other, 0) * weight;
        total += weight;
    }
    return sum / total;
}

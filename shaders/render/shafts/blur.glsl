// The mean of a 4×4 block of the marched light, but for those pixels that saw another solid.
#include "lib/camera.glsl"

uniform sampler2D picture, solid_distances;
uniform int coarseness;

float distance_of(ivec2 cell) {
    return min(texelFetch(solid_distances, min(cell * coarseness, frame_size - 1), 0).r, 1e9);
}

vec4 shade(vec2 uv) {
    ivec2 own = ivec2(gl_FragCoord.xy), last = textureSize(picture, 0) - 1;
    float here = distance_of(own);
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 16; k++) {
        ivec2 cell = clamp(own + ivec2(k & 3, k >> 2) - 2, ivec2(0), last);
        float there = distance_of(cell), weight = saturated(1.2 - 4.0 * abs(there - here) / abs(here));
        sum += vec4(texelFetch(picture, cell, 0).rgb, 1.0) * weight;
    }
    return vec4(sum.rgb / max(sum.a, 1e-6), 0.0);
}

// Smooths the occlusion along each surface, and darkens by it as far as fog lets it be seen.
#include "lib/sky.glsl"

uniform sampler2D picture, shading, depth;
uniform float radius, strength;
uniform int shrinking;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy), last = textureSize(shading, 0) - 1;
    float here = texelFetch(depth, pixel, 0).r;
    vec2 sum = vec2(0.0, 1e-6);
    for (int k = 0; k < 16; k++) {
        ivec2 cell = clamp(pixel / shrinking + ivec2(k & 3, k >> 2) - 1, ivec2(0), last);
        float apart = abs(texelFetch(depth, cell * shrinking, 0).r - here) / radius;
        sum += vec2(texelFetch(shading, cell, 0).r, 1.0) * saturated(1.0 - 2.0 * apart);
    }
    float clarity = has_perspective ? exp(-fog * min(here, 1e6)) : 1.0;
    vec4 light = texelFetch(picture, pixel, 0);
    return vec4(light.rgb * mix(1.0, exp(-4.0 * strength * sum.x / sum.y), clarity), light.a);
}

// From linear light to the screen's sRGB.
#include "lib/paling.glsl"
#include "render/splats.glsl"

uniform Constant has_picture;
uniform Constant has_splats;
uniform Constant transparent;
uniform sampler2D picture;
flat in vec4 frame_backdrop;

vec4 shade(vec2 uv) {
    vec4 light = has_picture ? texelFetch(picture, ivec2(gl_FragCoord.xy), 0) : frame_backdrop;
    if (has_splats) light.rgb += splatted_light();
    vec3 rgb = clamp(light.rgb, 0.0, 6e4);
    // Added light has no coverage of its own, so it is as opaque as it is bright.
    float alpha = transparent ? saturated(max(light.a, max(rgb.r, max(rgb.g, rgb.b)))) : 1.0;
    if (transparent) rgb /= max(alpha, 1e-6);
    rgb = to_srgb(paled(rgb));
    if (transparent)
        alpha =
            max(saturated(light.a), to_srgb(vec3(alpha)).x * (1.0 - saturated(light.a / max(alpha, 1e-6))));
    return vec4(rgb, 1.0) * alpha;
}

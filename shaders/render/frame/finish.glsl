// From linear light to the screen's sRGB.
#include "lib/encode.glsl"
#include "render/frame/samples.glsl"
#include "render/sprites/splats.glsl"

uniform Constant has_picture;
uniform Constant has_splats;
uniform Constant transparent;
uniform Constant is_negative;
flat in vec4 frame_backdrop;

vec4 shade(vec2 uv) {
    vec4 light = has_picture ? mean_of_samples() : frame_backdrop;
    if (has_splats) light.rgb += splatted_light();
    vec3 rgb = clamp(light.rgb, 0.0, 6e4);
    return is_negative ? as_negative(rgb, transparent ? light.a : 1.0) : as_srgb(rgb, light.a, transparent);
}

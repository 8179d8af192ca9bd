// Lays the see-through layers that have been drawn over the rest of the picture.
#include "render/frame/samples.glsl"
#include "render/see_through/defocus.glsl"

uniform sampler2D picture;
uniform sampler2D front;  // The blended things that lie in front of all that is see-through.
uniform Constant has_front;
uniform Constant is_defocused;
uniform float front_share;

vec4 shade(vec2 uv) {
    vec4 behind = texelFetch(picture, ivec2(gl_FragCoord.xy), 0), layers = mean_of_samples();
    if (is_defocused) layers = defocused(layers);
    vec4 over = has_front ? texelFetch(front, ivec2(gl_FragCoord.xy), 0) : vec4(0.0);
    // The picture is `over` laid on what is behind, and this is that equation solved for the second.
    if (has_front) behind = max(behind - over, 0.0) / max(1.0 - over.a, 0.002);
    vec4 light = layers + behind * (1.0 - layers.a);
    return over * front_share + light * (1.0 - over.a * front_share);
}

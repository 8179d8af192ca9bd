// Copies a mirror's view into its two tiles: see render/surfaces/reflections.glsl.
#include "lib/depth.glsl"

uniform sampler2D picture, distances;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy) % frame_size;
    vec4 light = texelFetch(picture, pixel, 0);
    float metres = texelFetch(distances, pixel, 0).r, alpha = metres < NOTHING_THERE ? light.a : 0.0;
    return uv.y < 0.5 ? light : vec4(min(metres, 6e4) * alpha, 0.0, 0.0, alpha);
}

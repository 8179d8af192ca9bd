#include "lib/depth.glsl"
#include "lib/panorama.glsl"

uniform float blur;

vec4 shade(vec2 uv) {
    return vec4(panorama_reflection(view_direction(uv), blur, 2.0 * camera_slope.y / float(frame_size.y)),
        1.0);
}

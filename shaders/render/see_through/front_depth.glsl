// The depth and the distance of the nearest solid or see-through surface. Away from the second, both are 0.
#include "lib/depth.glsl"

uniform sampler2D layer_depths, solid_depth;
uniform Constant has_near_plane;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float nearest = texelFetch(layer_depths, pixel, 0).r, beside = 1.0;
    // A pixel on an outline may have some samples on the surface, and its middle off it.
    for (int k = 0; k < 4; k++) {
        ivec2 other = clamp(pixel + 2 * ivec2(k & 1, k >> 1) - 1, ivec2(0), frame_size - 1);
        beside = min(beside, texelFetch(layer_depths, other, 0).r);
    }
    nearest = nearest < 1.0 ? nearest : beside;
    float depth = min(nearest, texelFetch(solid_depth, pixel, 0).r);
    gl_FragDepth = nearest < 1.0 ? depth : 0.0;
    return vec4(nearest < 1.0 ? engine_metres(uv, depth, has_near_plane) : min(camera_range.x, 0.0) + 1e-3);
}

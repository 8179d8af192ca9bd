// What the passes over a liquid's pictures share.
#include "lib/depth.glsl"

uniform LiquidLook look;

// Distances are stored so that the target's is in the middle of the range.
float stored_depth(float metres) {
    float beyond = max(metres - camera_range.x, 0.0);
    return beyond / (beyond + camera_range.z - camera_range.x);
}

float depth_from(float stored) {
    float beyond = (camera_range.z - camera_range.x) * stored / max(1.0 - stored, 1e-9);
    return stored < 1.0 ? camera_range.x + beyond : NOTHING_THERE;
}

// A spacing at that distance, in pixels of a picture.
float spacing_in(sampler2D picture, float metres) {
    float scale = float(textureSize(picture, 0).y) / float(frame_size.y);
    return look.spacing * pixels_per_metre * scale / (has_perspective ? metres : 1.0);
}

vec4 texel_of(sampler2D picture, ivec2 pixel) {
    return texelFetch(picture, clamp(pixel, ivec2(0), textureSize(picture, 0) - 1), 0);
}

// How fast light is scattered, per metre.
float cloudiness() {
    return 8.0 * look.opacity * look.opacity / max(1.0 - look.opacity, 0.02) / look.clarity;
}

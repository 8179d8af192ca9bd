// From a place in the picture back to the scene.
#include "lib/camera.glsl"

uniform vec3 camera_range;  // The distances of the nearest and furthest that is drawn, and of the target.
uniform vec2 engine_lens_shift;  // A game's projection may be off its axis.

// The depth where there is no solid.
const float NOTHING_THERE = 1e30;

vec2 engine_slope_at(vec2 uv) { return (uv * 2.0 - 1.0 + engine_lens_shift) * camera_slope; }

vec3 view_direction(vec2 uv) { return unit(camera_axes * vec3(engine_slope_at(uv), -1.0)); }

// Right, up and backward from the camera. `depth` is in metres along its line of sight.
vec3 view_position(vec2 uv, float depth) {
    return vec3(engine_slope_at(uv) * (has_perspective ? depth : camera_range.z), -depth);
}

// A mirror's view is cut off at its plane, which then takes the near plane's part: see render/camera.py.
uniform vec4 engine_clip_plane;

// From the depth buffer to metres along the line of sight.
float engine_metres(vec2 uv, float stored, bool is_clipped) {
    float near = camera_range.x, far = camera_range.y;
    float metres =
        has_perspective ? near * far / (near + (1.0 - stored) * (far - near)) : mix(near, far, stored);
    vec4 plane = engine_clip_plane;
    float rest = stored - dot(plane.xy, view_position(uv, 1.0).xy);
    if (is_clipped) metres = has_perspective ? plane.w / (rest + plane.z) : (plane.w - rest) / plane.z;
    return stored < 1.0 ? metres : NOTHING_THERE;
}

vec3 scene_position(vec2 uv, float depth) { return camera_position + camera_axes * view_position(uv, depth); }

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

vec3 scene_position(vec2 uv, float depth) { return camera_position + camera_axes * view_position(uv, depth); }

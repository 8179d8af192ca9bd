// Once a step: each part's acceleration, and its place in the grid, which is where it will be half-way.
#include "lib/scene.glsl"
#include "bodies/part.glsl"

uniform Points grip;
uniform int grab;
uniform vec3 ray_origin, ray_direction;

void update(inout Point p) {
    vec3 velocity = motion_velocity(p.index);
    p.position = pose_position(p.index) + velocity * (dt / 2.0);
    Probe middle = Probe(p.position, velocity, time, random(p.index, 255), 0.0);
    vec3 held = pose_position(p.index) + rotated(pose_orientation(p.index), grip_anchor(0));
    // A critically damped spring to the mouse.
    float rate = min(25.0, 0.4 / dt);
    vec3 pull = rate * rate * (ray_origin + ray_direction * grip_depth(0) - held) - 2.0 * rate * velocity;
    pull = limited(pull, 400.0) * float(grab > 0 && int(grip_part(0)) == p.index);
    bool is_present = pose_present(p.index) > 0.0;
    p.push = traits_of(p.index).inverse_mass > 0.0 && is_present
        ? scene_acceleration(middle) * (scene_kick / dt) + confine(pull)
        : vec3(0.0);
    // The absent are spread out, far off, where they crowd no cell.
    vec2 berth = vec2(p.index % 512, p.index / 512) * 6.0 * pose_radius(p.index);
    p.position = is_present ? p.position : vec3(-2e4 - berth, 0.0);
}

// Once a step, for each part: its acceleration and inertia, how long it has been calm, and its place in the
// grid, which is where it will be half-way.
#include "physics/shapes/part.glsl"

uniform Points pushes;
uniform Points grip;
uniform Points wobble;
uniform Points islands;
uniform Points coupled;
uniform int grab;
uniform vec3 ray_origin, ray_direction;
uniform float reach;  // The grid's.

// A critically damped spring to the mouse.
vec3 mouse_pull(int body) {
    vec3 held = pose_position(body) + rotated(pose_orientation(body), grip_anchor(0));
    float rate = min(25.0, 0.4 / dt);
    vec3 pull =
        rate * rate * (ray_origin + ray_direction * grip_depth(0) - held) - 2.0 * rate
            * motion_velocity(body);
    return grab > 0 && int(grip_part(0)) == body ? confine(limited(pull, 400.0)) : vec3(0.0);
}

// It is calm while it stays within a hair of one place, under the same forces. With no forces, or no mass
// for them to move, it must be quite still.
void time_calm(inout Point p, Traits traits) {
    p.wander += motion_velocity(traits.body) * dt;
    p.wander_turn += motion_spin(traits.body) * (dt * traits.radius);
#ifdef wobble_HAS_stretch
    p.wander_turn += (wobble_stretch(p.index) + wobble_shear(p.index)) * traits.radius;
#endif
    float allowed = min(0.005 * traits.size, 0.002 * length(p.push) * CALM_TIME * CALM_TIME);
    bool stirs = max(length(p.wander), length(p.wander_turn)) > allowed || motion_state(traits.body) > AWAKE
        || pose_belt(p.index) != vec3(0.0) || pushes_torque(p.index) != vec3(0.0) || !may_sleep(p.index)
        || distance(p.push, p.calm_push) > 0.005 * length(p.push);
#ifdef coupled_HAS_contacts
    stirs = stirs || traits.inverse_mass * coupled_contacts(min(traits.body, coupled_count - 1)) > 0.0;
#endif
    // One that was disturbed needs time to show whether it will move, but does not yet disturb others.
    p.calm = stirs ? 0.0 : min(p.calm * (1.0 - islands_is_disturbed(traits.body)) + dt, CALM_TIME);
    if (stirs) {
        p.wander = p.wander_turn = vec3(0.0);
        p.calm_push = p.push;
    }
}

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    int body = traits.body;
    bool is_present = pose_present(body) > 0.0;
    p.push = traits.inverse_mass > 0.0 && is_present ? pushes_push(p.index) + mouse_pull(body) : vec3(0.0);
    time_calm(p, traits);
#ifdef POINT_HAS_inertia_shear
    mat3 turn = rotation_of(pose_orientation(p.index)), inverse_inertia = turn * inverse_inertia_of(traits)
        * transpose(turn);
    p.inertia_diagonal = diagonal_of(inverse_inertia);
    p.inertia_shear = shear_of(inverse_inertia);
#endif
    vec3 travel = velocity_of(p.index) * dt;
    // Within the step it may fall, or be stopped by something else. A thin part cannot afford to miss that.
    float stopping = clamp(length(travel) - 0.25 * traits.size, 0.0, 0.1 * traits.radius);
    p.leeway = min(length(p.push) * dt * dt / 2.0 + stopping, 4.0 * traits.size);
    bool collides = is_present && traits.kind != FRAME;
    p.is_fast = float(collides && !traits.is_large && length(travel) > 0.4 * reach);
    p.bubble = 1.05 * pose_radius(p.index) + length(travel) / 2.0;  // Round the whole of its path.
    // The rest are spread out, far off, where they crowd no cell.
    vec2 berth = vec2(p.index % 512, p.index / 512) * 2.5 * reach;
    p.position = collides ? pose_position(p.index) + travel / 2.0 : vec3(-2e4 - berth, 0.0);
}

// A body as a contact or a joint sees it.
#include "physics/shapes/part.glsl"
#include "physics/solve/impulses.glsl"

uniform Points sweep;
uniform float substep;

struct Mover {
    vec3 velocity, spin;  // In this substep, if every constraint gave just its kept impulse.
    float inverse_mass;   // Of this constraint's share.
    mat3 inverse_inertia;
};

// `turn` is how it has turned since the step began.
Mover mover_of(int body, vec4 turn) {
#ifdef sweep_HAS_inertia_shear
    mat3 change = rotation_of(turn), start = symmetric(sweep_inertia_diagonal(body),
        sweep_inertia_shear(body));
    mat3 inverse_inertia = change * start * transpose(change) * motion_angular_mobility(body);
#else
    mat3 inverse_inertia = mat3(motion_angular_mobility(body));
#endif
    return Mover(motion_next_velocity(body), motion_next_spin(body), motion_mobility(body),
        inverse_inertia);
}

// An impulse on a, which b takes the other way, and the torque on each.
struct Push { vec3 impulse, torque_a, torque_b; };

void apply(Push push, float share, inout Mover a, inout Mover b) {
    a.velocity += push.impulse * (share * a.inverse_mass);
    b.velocity -= push.impulse * (share * b.inverse_mass);
    a.spin += a.inverse_inertia * push.torque_a * share;
    b.spin += b.inverse_inertia * push.torque_b * share;
}

// Moves each contact's impulses to its row in this step.
#include "physics/shapes/part.glsl"
#include "physics/narrow/manifold.glsl"
#include "physics/solve/impulses.glsl"

void update(inout Point p) {
    float state = manifolds_state(p.index);
    int row = int(max(manifolds_earlier(p.index), 0.0));
    bool carries = manifolds_earlier(p.index) >= 0.0 && state != APART;
    vec4 used = vec4(lessThan(manifold_of(p.index).gaps, vec4(NO_POINT))), loads = carries ? self_loads(row)
        : vec4(0.0);
    // The load of a point that has gone is shared among the rest.
    p.loads = used * (loads + dot(loads, 1.0 - used) / max(dot(used, used), 1.0));
    p.impulse = carries ? self_impulse(row) : vec3(0.0);
    p.torque_a = carries ? self_torque_a(row) : vec3(0.0);
    p.torque_b = carries ? self_torque_b(row) : vec3(0.0);
    p.twist = carries ? self_twist(row) : 0.0;
    p.rebound = carries ? self_rebound(row) : 0.0;
    p.age = max(carries ? self_age(row) : IDLE, state == IMMINENT ? 0.0 : IDLE);
#ifdef POINT_HAS_roll
    p.roll = carries ? self_roll(row) : vec3(0.0);
#endif
#ifdef POINT_HAS_arm_a
    p.arm_a = carries ? self_arm_a(row) : vec3(0.0);
    p.arm_b = carries ? self_arm_b(row) : vec3(0.0);
#endif
}

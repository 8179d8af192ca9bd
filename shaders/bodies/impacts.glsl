// For each contact, how fast and where its two parts will meet in this step. Its twin is in cpu/solver.py.
#include "physics/shapes/part.glsl"
#include "physics/narrow/manifold.glsl"
#include "physics/broad/pairs.glsl"

uniform Points sweep;
uniform Points deformations;

void update(inout Point p) {
    p.position = vec3(0.0);
    p.speed = 0.0;
    if (p.index >= pair_count() || manifolds_state(p.index) <= DORMANT) return;
    Manifold m = manifold_of(p.index);
    int a = body_of(int(manifolds_a(p.index))), b = body_of(int(manifolds_b(p.index)));
    float pressing = dot(m.normal, sweep_push(b) - sweep_push(a)), hits = 0.0;
    // A little past the step, as a contact brakes in the substep before it closes.
    float horizon = 1.2 * dt;
    for (int k = 0; k < 4; k++) {
        vec3 velocity = velocity_of(a) + cross(spin_of(a), m.arms[k]);
        float closing =
            dot(m.normal, velocity_of(b) + cross(spin_of(b), m.arms[k] + m.offset) - velocity);
#ifdef deformations_HAS_closing
        closing += deformations_closing(p.index)[k];
#endif
        float gap = max(m.gaps[k], 0.0), speed = sqrt(max(closing * closing + 2.0 * pressing * gap, 0.0));
        if (closing <= 0.0 || (closing + pressing * horizon / 2.0) * horizon < gap) continue;
        p.position += pose_position(a) + m.arms[k] + velocity * (2.0 * gap / (closing + speed));
        p.speed = max(p.speed, speed);
        hits++;
    }
    p.position /= max(hits, 1.0);
    p.normal = m.normal;
    p.a = manifolds_a(p.index);
    p.b = manifolds_b(p.index);
}

// Adds up each point's impulses. An effect may have several partners, and runs this once for each.
#include "physics/solve/impulses.glsl"
#include "physics/coupling/damper.glsl"

uniform Points rows;
uniform Points ends;
uniform Points runs;
uniform Points own;
uniform Points masses;
uniform Points floors;
uniform Side side;
uniform float damping;
uniform Constant is_b;
uniform Constant is_first;
uniform Constant is_last;

const float CREEP = 0.003;  // m/s. What is held fast gives way no faster.
const float PRESSING_KEPT = 0.9;  // From one substep to the next, or a hold would flicker.

// A damper to a velocity. Each `drag` is its force over mass, times the substep, for a unit of speed.
struct Damper { vec3 velocity, axis; float drag, axis_drag; };

// A light point cannot calm, or bear, a heavy load by its own mass. So one that is pressed on a collider is
// held by that, within Coulomb's law. Any other resists moving against the nearest point that is held, with
// a force of load × speed / (1 / damping + 1.5 speed).
Damper damper_of(inout Point p, vec3 velocity) {
    int i = p.index, anchor = int(masses_anchor(i));
    vec3 held = own_velocity(max(anchor, 0));
    float load = anchor < 0 ? 0.0 : length(p.expected);
    float drag = load * damping / (1.0 + 1.5 * damping * distance(velocity, held));
#ifdef floors_HAS_level
    vec3 n = floors_normal(i), ground = floors_velocity(i);
    vec3 place = own_position(i) + (p.change - ground * float(repetition + 1)) * side.lag;
    p.pressing = max(-dot(p.expected, n), PRESSING_KEPT * p.pressing);
    float slip = length(across(velocity - ground, n));
    float grip = min(sqrt(side.friction * floors_friction(i)) / (slip + CREEP), 1.0 / CREEP);
    if (p.pressing > 1e-6 && dot(place, n) - floors_level(i) < 0.1 * side.radius + 1e-4)
        return Damper(ground, n, p.pressing * grip, p.pressing / CREEP);
#endif
    return Damper(held, vec3(0.0), drag, drag);
}

// It is implicit, so that contacts feel it: the next velocity is damped(velocity + impulses / mass) + pull.
void damp(inout Point p) {
    vec3 velocity = own_velocity(p.index);
    p.change = damped(p.braking, p.axis, velocity + p.change) + p.pull - velocity;
    Damper damper = damper_of(p, velocity + p.change);
    p.braking = damper.drag / (1.0 + damper.drag);
    p.axis = damper.axis * sqrt(max(damper.axis_drag / (1.0 + damper.axis_drag) - p.braking, 0.0));
    p.pull = damper.velocity - damped(p.braking, p.axis, damper.velocity);
    p.expected = damped(p.braking, p.axis, p.expected) + p.pull;
}

void update(inout Point p) {
    if (is_first) {
        p.change = p.expected = vec3(0.0);
        p.holds = 0.0;
    }
    float inverse_mass = masses_inverse(p.index);
#ifdef own_HAS_heaviness
    inverse_mass /= own_heaviness(p.index);
#endif
    ivec2 run = ivec2(runs_run(p.index));
    for (int k = run.x; k < run.y; k++) {
        int end = int(ends_id(k)), row = end >> 2;
        float weight = (is_b ? rows_at_b(row) : rows_at_a(row))[end & 3], age = rows_age(row);
        vec3 change = rows_impulse(row) * (is_b ? -weight : weight) * inverse_mass;
        p.change += change;
        p.expected += change * kept_share(age);
        p.holds += float(age != IDLE);
    }
    if (!is_last) return;
    p.mobility = max(inverse_mass * sharing_among(p.holds), SHARING_KEPT * p.mobility);
    damp(p);
}

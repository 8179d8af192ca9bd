// Adds up each point's impulses. An effect may have several partners, and runs this once for each.
#include "touch/impulses.glsl"

uniform Points rows;
uniform Points ends;
uniform Points runs;
uniform Points own;
uniform Points masses;
uniform float damping;
uniform Constant is_b;
uniform Constant is_first;
uniform Constant is_last;

// A light sheet cannot calm a heavy load by its own mass. So a loaded point has a damper to the nearest held
// one, whose force is load × speed / (1 / damping + 1.5 speed). It is implicit: v = (v + pull) / (1 + drag).
void damp(inout Point p) {
    int anchor = int(masses_anchor(p.index));
    p.change += p.pull;
    p.last_drag = p.drag;
    vec3 held = own_velocity(max(anchor, 0)), velocity = (own_velocity(p.index) + p.change) / (1.0 + p.drag);
    float load = anchor < 0 ? 0.0 : length(p.expected);
    p.drag = load * damping / (1.0 + 1.5 * damping * distance(velocity, held));
    p.pull = held * p.drag;
    p.expected += p.pull;
}

void update(inout Point p) {
    if (is_first) {
        p.change = p.expected = vec3(0.0);
        p.holds = 0.0;
    }
    float inverse_mass = masses_inverse(p.index);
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
    p.ease = max(inverse_mass * sharing_among(p.holds), SHARING_KEPT * p.ease);
    damp(p);
}

// Adds one end's impulse to those of its body.
#include "physics/solve/impulses.glsl"

uniform Points rows;
uniform Points ends;
uniform float b_at;
uniform Constant block;

void clear(inout Point p) {
    p.impulse = p.torque = p.kept_impulse = p.kept_torque = vec3(0.0);
    p.holds = p.contacts = 0.0;
}

void add_end(inout Point p, int k) {
    int row = int(ends_id(k)) >> 2;
    bool is_b = ends_key(k) >= b_at;
    vec3 impulse = rows_impulse(row) * (is_b ? -1.0 : 1.0), torque = is_b ? rows_at_b(row) : rows_at_a(row);
    float age = rows_age(row);
    p.impulse += impulse;
    p.torque += torque;
    p.kept_impulse += impulse * kept_share(age);
    p.kept_torque += torque * kept_share(age);
    p.holds += float(age != IDLE);
}

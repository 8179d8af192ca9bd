// Turns a mesh that faces +z to each member's heading.
uniform Points flock;
uniform PerPoint color;
uniform PerPoint size;
uniform vec3 upward;
uniform vec2 swing;  // How far wings flap, and how far a tail sweeps.

void place(inout Vertex v) {
    Probe member = flock_probe(v.instance);
    float phase = TAU * flock_phase(v.instance), bank = flock_bank(v.instance);
    vec3 local = v.position;
    // Both are waves that travel outward: to the wing tips, and to the tail.
    float span = abs(local.x), aft = 0.5 - local.z;
    local.y += swing.x * span * (0.6 + 1.6 * span) * sin(phase - 2.5 * span);
    local.x += swing.y * aft * aft * sin(phase - 4.0 * aft);
    vec3 forward = dot(member.velocity, member.velocity) > 0.0 ? unit(member.velocity) : vec3(1.0, 0.0, 0.0);
    vec3 side = unit(cross(upward, forward) + vec3(1e-6, 0.0, 0.0)), up = cross(forward, side);
    mat3 turn = mat3(side * cos(bank) - up * sin(bank), up * cos(bank) + side * sin(bank), forward);
    v.position = member.position + turn * local * size(member);
    v.normal = turn * v.normal;
    v.color *= color(member);
}

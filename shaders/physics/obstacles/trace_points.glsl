// Where each point is, and for `velocity` how far it has truly come in the step.
// One that has jumped is taken to have come by its own speed.
uniform Points source;
uniform float seconds, size;
uniform bool is_present, is_first;

void update(inout Point p) {
    vec3 now = confine(source_position(p.index));
    vec3 stride = now - p.position, flown = confine(source_velocity(p.index)) * seconds;
    bool is_new = is_first || p.lifetime == 0.0;
    bool has_jumped = is_new || !(length(stride) <= 2.0 * max(length(flown), length(p.velocity)) + size);
    p.position = now;
    p.velocity = has_jumped ? flown : stride;
    p.lifetime = float(is_present && source_alive(p.index));
}

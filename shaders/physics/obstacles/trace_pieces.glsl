// The same as trace_points.glsl for pieces, with how far each has turned for `spin`.
uniform Points source;
uniform float seconds, size;
uniform bool is_present, is_first;

void update(inout Point p) {
    vec3 stride = source_position(p.index) - p.position, flown = source_velocity(p.index) * seconds;
    bool is_new = is_first || p.present == 0.0;
    bool has_jumped = is_new || !(length(stride) <= 2.0 * max(length(flown), length(p.velocity)) + size);
    vec4 now = source_orientation(p.index);
    vec4 was = p.orientation * (dot(now, p.orientation) < 0.0 ? -1.0 : 1.0);
    vec3 axis = was.w * now.xyz - now.w * was.xyz - cross(now.xyz, was.xyz);
    vec3 turn = unit(axis) * 2.0 * atan(length(axis), dot(now, was));
    p.position = source_position(p.index);
    p.orientation = now;
    p.velocity = has_jumped ? flown : stride;
    p.spin = has_jumped ? source_spin(p.index) * seconds : turn;
    p.present = float(is_present) * source_present(p.index);
}

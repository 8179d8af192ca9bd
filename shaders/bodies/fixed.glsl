// A part that bodies cannot move, at the end of the step. fixed_parts.py writes its six rows.
uniform Points fixed;
uniform Frames frames;
uniform int part_count, first_collider;

const float PARKED = 1e5;  // Where a collider goes when what it follows is absent.

struct Fixed {
    vec3 position, velocity, spin, scale, belt;
    vec4 orientation;
    float friction, bounce, radius;
    bool has_changed;
};

Fixed fixed_part(int id) {
    int at = (id - part_count) * 6, frame = int(fixed_row(at + 4).w);
    Fixed part = Fixed(fixed_row(at).xyz, fixed_row(at + 3).xyz, fixed_row(at + 4).xyz, fixed_row(at + 2).xyz,
                       fixed_row(at + 5).xyz, fixed_row(at + 1), fixed_row(at).w, fixed_row(at + 2).w,
                       fixed_row(at + 3).w, fixed_row(at + 5).w > 0.0);
    FramePose pose = frames_path(frame, 1.0);
    pose.stride = frames_path(frame, 0.5).stride;
    part.position = confine(framed_point(pose, part.position));
    part.orientation = framed_turn(pose, part.orientation);
    part.velocity = confine(framed_vector(pose, part.velocity) + framed_stride(pose, part.position) / dt);
    part.spin = framed_vector(pose, part.spin) + pose.twist / dt;
    part.belt = confine(framed_vector(pose, part.belt));
    part.position.xy += pose.is_present || id - part_count < first_collider ? 0.0 : PARKED;
    return part;
}

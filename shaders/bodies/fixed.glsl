// A part that bodies cannot move, at the end of the step. fixed_parts.py writes its record.
uniform Points fixed;
uniform Frames frames;
uniform int part_count, first_collider;

const float PARKED = 1e5;  // Where a collider goes when what it follows is absent.

Fixed fixed_part(int id) {
    Fixed part = fixed_Fixed(0, id - part_count);
    FramePose pose = frames_path(part.frame, 1.0);
    pose.stride = frames_path(part.frame, 0.5).stride;
    part.position = confine(framed_point(pose, part.position));
    part.orientation = framed_turn(pose, part.orientation);
    part.velocity = confine(framed_vector(pose, part.velocity) + framed_stride(pose, part.position) / dt);
    part.spin = framed_vector(pose, part.spin) + pose.twist / dt;
    part.belt = confine(framed_vector(pose, part.belt));
    part.position.xy += pose.is_present || id - part_count < first_collider ? 0.0 : PARKED;
    return part;
}

// Carries a force with a frame. The engine has put `unfollowed_` before the name of its function.
uniform int followed_frame;

vec3 acceleration(Probe point) {
    FramePose pose = scene_frames_pose(followed_frame, 0.5);
    point.velocity = unframed_vector(pose, point.velocity - framed_stride(pose, point.position) / dt);
    point.position = unframed_point(pose, point.position);
    return pose.is_present ? framed_vector(pose, unfollowed_acceleration(point)) : vec3(0.0);
}

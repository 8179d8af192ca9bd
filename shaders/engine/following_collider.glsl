// Carries a collider with a frame. The engine has put `unfollowed_` before the names of its functions.
uniform int followed_frame;

float signed_distance(vec3 p, out vec3 outward) {
    FramePose pose = scene_frames_path(followed_frame, 1.0);
    float gap = unfollowed_signed_distance(unframed_point(pose, p), outward);
    outward = framed_vector(pose, outward);
    return pose.is_present ? gap : 1e30;
}

// The mean over the step, so that going back along it leads to where the collider began.
vec3 collider_velocity(vec3 p) {
    FramePose pose = scene_frames_path(followed_frame, 1.0);
    pose.stride = scene_frames_path(followed_frame, 0.5).stride;
    vec3 own = unfollowed_collider_velocity(unframed_point(pose, p));
    return framed_stride(pose, p) / dt + framed_vector(pose, own);
}

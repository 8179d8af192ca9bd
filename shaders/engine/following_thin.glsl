// Comes after following_collider.glsl for one that is thin.
vec3 carried(vec3 p, float when) {
    vec3 own = unfollowed_carried(unframed_point(scene_frames_path(followed_frame, when), p), when);
    return framed_point(scene_frames_path(followed_frame, 1.0), own);
}

float crossing(vec3 start, vec3 end, float skin, out vec3 outward) {
    FramePose pose = scene_frames_path(followed_frame, 1.0);
    float gap = unfollowed_crossing(unframed_point(pose, start), unframed_point(pose, end), skin, outward);
    outward = framed_vector(pose, outward);
    return pose.is_present ? gap : 0.0;
}

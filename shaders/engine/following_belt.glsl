// Turns a collider's `surface_velocity` with its frame.
vec3 collider_belt_velocity() {
    return framed_vector(scene_frames_path(followed_frame, 1.0), unfollowed_collider_belt_velocity());
}

// The surface of a collider that follows something.
uniform Frames surface_frames;
uniform int surface_frame;

void surface_carry(inout Vertex v) {
    FramePose pose = surface_frames_path(surface_frame, moment_drawn);
    v.position = pose.is_present ? framed_point(pose, v.position) : vec3(0.0);
    v.normal = framed_vector(pose, v.normal);
}

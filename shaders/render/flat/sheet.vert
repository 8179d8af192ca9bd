// A flat picture, in the scene or on the screen.
#include "lib/camera.glsl"

uniform Constant on_screen;
uniform Constant faces_camera;
uniform Frames frames;
uniform int frame;
uniform vec4 box;  // Left, bottom, right and top.
uniform vec3 position;
uniform mat3 turn;
out vec2 uv;

void main() {
    uv = quad_corner(gl_VertexID);
    vec3 arm = turn * vec3(mix(box.xy, box.zw, uv), 0.0);
    FramePose pose = frames_path(frame, moment_drawn);
    vec3 place = framed_point(pose, position) + (faces_camera ? camera_axes * arm : framed_vector(pose, arm));
    if (on_screen)
        gl_Position = from_pixels(position.xy * vec2(frame_size) + arm.xy * float(frame_size.y), 0.0);
    else gl_Position = pose.is_present ? view_projection * vec4(place, 1.0) : NOWHERE;
}

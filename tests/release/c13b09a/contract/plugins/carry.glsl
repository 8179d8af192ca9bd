#include "lib/pose.glsl"

uniform Frames frames;
uniform int frame;
uniform Cells air;
uniform Spring spring;

void update(inout Point p) {
    FramePose pose = frames_pose(frame, 1.0);
    vec3 own = vec3(random(p.index, 0), random(p.index, 1), random(p.index, 2)) - 0.5 + spring.anchor;
    p.position = framed_point(pose, own);
    p.back = unframed_point(pose, p.position) + unframed_vector(pose, framed_vector(pose, own));
    p.back += 60.0 * (framed_stride(pose, p.position) + pose.stride + pose.twist) + pose.position;
    p.back += frame_turned(frame_undone(pose.turn), own) * float(pose.is_present);
    p.turn = frame_turn_after(pose.turn, framed_turn(pose, vec4(0.6, 0.0, 0.0, 0.8)));
    p.sensed = spring.stiffness * vec4(air_heat_slope(p.position), air_heat_at(p.position));
    p.sensed.xyz += vec3(air_shape) * air_spacing + air_center - air_size + float(repetition);
}

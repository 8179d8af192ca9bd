// What `uniform Frames NAME;` declares. The engine puts the name in, and defines NAME_row.
#include "lib/pose.glsl"

// `when` runs from 0 to 1 through the step. The path is the chord, plus bend × when × (1 - when).
FramePose NAME_path(int frame, float when) {
    int at = frame * FRAME_ROWS;
    vec3 start = NAME_row(at + FRAME_START).xyz, bend = NAME_row(at + FRAME_BEND).xyz;
    vec3 chord = NAME_row(at + FRAME_END).xyz - start;
    vec4 early = NAME_row(at + FRAME_START_TURN), late = NAME_row(at + FRAME_END_TURN);
    late *= dot(early, late) < 0.0 ? -1.0 : 1.0;
    vec4 change = frame_turn_after(late, frame_undone(early));
    float sine = length(change.xyz);
    // The series of atan(x) / x takes over where a GPU's atan has too few digits.
    float angle_per_sine = sine < 0.1 ? 2.0 + sine * sine / 3.0 : 2.0 * atan(sine, change.w) / sine;
    return FramePose(start + (chord + bend * (1.0 - when)) * when, normalize(mix(early, late, when)),
                     chord + bend * (1.0 - 2.0 * when), change.xyz * angle_per_sine,
                     NAME_row(at + FRAME_BEFORE).w > 0.0);
}

// Where it was as the step began, even if it has jumped since.
FramePose NAME_before(int frame) {
    vec4 before = NAME_row(frame * FRAME_ROWS + FRAME_BEFORE);
    vec4 turn = NAME_row(frame * FRAME_ROWS + FRAME_BEFORE_TURN);
    return FramePose(before.xyz, turn, vec3(0.0), vec3(0.0), before.w > 0.0);
}

FramePose NAME_pose(int frame, float when) {
    FramePose pose = NAME_path(frame, when);
    vec4 start = NAME_row(frame * FRAME_ROWS + FRAME_START);
    pose.position += when < start.w ? NAME_before(frame).position - start.xyz : vec3(0.0);
    return pose;
}

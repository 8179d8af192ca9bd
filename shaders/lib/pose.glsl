// Where a followed thing is. The twin of kinescene/data/poses.py.
struct FramePose {
    vec3 position;
    vec4 turn;    // A quaternion.
    vec3 stride;  // Its velocity and spin, for each step and not each second.
    vec3 twist;
    bool is_present;
};

vec3 frame_turned(vec4 turn, vec3 v) { return v + 2.0 * cross(turn.xyz, cross(turn.xyz, v) + turn.w * v); }
vec4 frame_undone(vec4 turn) { return vec4(-turn.xyz, turn.w); }
vec4 frame_turn_after(vec4 second, vec4 first) {
    return vec4(second.w * first.xyz + first.w * second.xyz + cross(second.xyz, first.xyz),
                second.w * first.w - dot(second.xyz, first.xyz));
}

// From the frame's own space to the scene's.
vec3 framed_vector(FramePose pose, vec3 v) { return frame_turned(pose.turn, v); }
vec3 framed_point(FramePose pose, vec3 p) { return pose.position + frame_turned(pose.turn, p); }
vec4 framed_turn(FramePose pose, vec4 turn) { return frame_turn_after(pose.turn, turn); }

// And back.
vec3 unframed_vector(FramePose pose, vec3 v) { return frame_turned(frame_undone(pose.turn), v); }
vec3 unframed_point(FramePose pose, vec3 p) { return unframed_vector(pose, p - pose.position); }

// How far the frame carries a point of the scene in a step, at its present pace.
vec3 framed_stride(FramePose pose, vec3 p) { return pose.stride + cross(pose.twist, p - pose.position); }

// A frame's rows, which poses.py explains.
const int FRAME_BEFORE = 0, FRAME_BEFORE_TURN = 1, FRAME_START = 2, FRAME_START_TURN = 3, FRAME_END = 4,
          FRAME_END_TURN = 5, FRAME_BEND = 6, FRAME_ROWS = 7;

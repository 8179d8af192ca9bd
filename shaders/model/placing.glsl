// From the file's coordinates to the scene's.
uniform Frames frames;
uniform Points matrices;
uniform Placing was;
uniform Placing now;
uniform int frame;
uniform float seconds;
uniform bool has_cut;  // Then it keeps its last velocity.

mat3x4 rows_of(int k) { return mat3x4(matrices_x(k), matrices_y(k), matrices_z(k)); }

vec3 placed(Placing placing, float when, vec3 in_file) {
    vec3 turned = frame_turned(placing.turn, (in_file - placing.origin) * placing.scale);
    return framed_point(frames_path(frame, when), placing.position + turned);
}

vec4 turn_in_scene() { return framed_turn(frames_path(frame, 1.0), now.turn); }

void put(inout Point p, vec3 in_file) {
    p.position = placed(now, 1.0, in_file);
    p.velocity = has_cut ? p.velocity : (p.position - placed(was, 0.0, p.in_file)) / seconds;
    p.in_file = in_file;
}

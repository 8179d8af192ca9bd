// A frame that lies in another: that of an anchor or a collider which itself follows something.
uniform Frames frames;
uniform int outer, inner;
uniform bool turns;

vec3 place_at(float when) {
    return framed_point(frames_path(outer, when), frames_path(inner, when).position);
}

void update(inout Point p) {
    int row = p.index - kernel_span.x;
    vec4 around = frames_row(outer * FRAME_ROWS + row), within = frames_row(inner * FRAME_ROWS + row);
    p.row = turns ? frame_turn_after(around, within) : vec4(0.0, 0.0, 0.0, 1.0);
    if (row == FRAME_BEFORE)
        p.row = vec4(framed_point(frames_before(outer), within.xyz), around.w * within.w);
    if (row == FRAME_START) p.row = vec4(place_at(0.0), max(around.w, within.w));
    if (row == FRAME_END) p.row = vec4(place_at(1.0), 0.0);
    if (row == FRAME_BEND) p.row = vec4(4.0 * place_at(0.5) - 2.0 * (place_at(0.0) + place_at(1.0)), 0.0);
}

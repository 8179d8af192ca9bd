// The frame of one point of an effect. Before the effect steps, its end is a guess; after, it is known.
#include "lib/pose.glsl"

uniform Points source;
uniform Channel source_turn;
uniform Constant has_velocity;
uniform int point;
uniform float seconds;  // Of the source's own time, in this step.
uniform bool has_stepped, is_on, turns;

void update(inout Point p) {
    int at = kernel_span.x;
    Probe now = source_probe(point);
    vec3 place = finite_or_zero(now.position), stride = finite_or_zero(now.velocity) * seconds;
    vec4 turn = turns ? source_turn(point) : vec4(0.0, 0.0, 0.0, 1.0);
    float is_present = float(is_on && source_alive(point));
    // END's fourth part keeps the point's age, by which a new one in the same slot is known.
    vec4 rows[FRAME_ROWS] = vec4[FRAME_ROWS](vec4(place, is_present), turn, vec4(place, 0.0), turn,
                                             vec4(place + stride, now.age), turn, vec4(0.0));
    if (has_stepped) {
        vec4 before = self_row(at + FRAME_BEFORE), guess = self_row(at + FRAME_END);
        vec3 earlier_stride = guess.xyz - before.xyz;
        float reach = 2.0 * max(length(stride), length(earlier_stride)) + 1e-4;
        bool jumped =
            before.w == 0.0 || now.age < guess.w || (has_velocity && distance(place, before.xyz) > reach);
        rows[FRAME_BEFORE].xyz = before.xyz;
        rows[FRAME_BEFORE_TURN] = self_row(at + FRAME_BEFORE_TURN);
        rows[FRAME_START].xyz = jumped ? place - stride : before.xyz;
        rows[FRAME_START_TURN] = jumped ? turn : rows[FRAME_BEFORE_TURN];
        rows[FRAME_END].xyz = place;
        rows[FRAME_BEND].xyz = jumped ? vec3(0.0) : (earlier_stride - stride) / 2.0;
    }
    for (int k = 0; k < FRAME_ROWS; k++) p.row = k == p.index - at ? rows[k] : p.row;
}

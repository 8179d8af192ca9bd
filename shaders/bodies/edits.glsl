// What a program has asked for since the last step. pool.py writes four rows for each:
//     place, part | orientation | velocity or impulse, kind | spin
#include "bodies/table.glsl"

const int PLACE = 0, REMOVE = 1, PUSH = 2, PUSH_AT = 3, MOST_EDITS = 64;

uniform Points edits;
uniform int edit_count;

struct Edit {
    int part, kind;
    vec3 place, velocity, spin;
    vec4 orientation;
};

Edit edit_number(int k) {
    vec4 place = edits_row(4 * k), turn = edits_row(4 * k + 1), motion = edits_row(4 * k + 2);
    return Edit(int(place.w), int(motion.w), place.xyz, motion.xyz, edits_row(4 * k + 3).xyz, turn);
}

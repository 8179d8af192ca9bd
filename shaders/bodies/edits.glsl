// What a program has asked for since the last step. pool.py writes a record for each.
#include "physics/shapes/table.glsl"

const int PLACE = 0, REMOVE = 1, PUSH = 2, PUSH_AT = 3, SET_VELOCITY = 4, SET_SPIN = 5, MOST_EDITS = 64;

uniform Points edits;
uniform int edit_count;

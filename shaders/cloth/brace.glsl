// A pass for the finest sheets, in whose folds the longest links go slack and leave the load to others.
#include "cloth/spans.glsl"

uniform vec3 braces[2];  // Short spans, across and down.

void update(inout Point p) {
    ivec2 cell = cell_of(p.index), corner = cell & 1;
    // The odd blocks leave all of a thread's stretch in its even links. Solving those by half shares it out.
    vec3 evening = solve_block(load_block(cell - corner), corner) / 2.0;
    move(p, evening + span_shift(p.position, cell, braces[0]) + span_shift(p.position, cell, braces[1]));
}

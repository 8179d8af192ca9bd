// What moves at v obeys change + v · slope = 0. Least squares over a window gives
// v = -Σ change × slope / Σ |slope|²; this writes the terms, and a blur sums them.
#include "lib/lattice.glsl"

uniform Points source;
uniform ivec2 cells;

float level_at(ivec2 cell) { return source_value(lattice_index(cell, cells)).x; }

void update(inout Point p) {
    ivec2 cell = lattice_cell(p.index, cells);
    vec2 slope = vec2(level_at(cell + ivec2(1, 0)) - level_at(cell - ivec2(1, 0)), level_at(cell + ivec2(0, 1)) - level_at(cell - ivec2(0, 1))) / 2.0;
    p.value = vec4(-source_value(p.index).y * slope, dot(slope, slope), 0.0);
}

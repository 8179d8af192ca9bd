#include "lib/lattice.glsl"

// A point's `state` is a set of bits. It shares a texel with its position, so one fetch gives both.
const int TORN_RIGHT = 1, TORN_DOWN = 2, PINNED = 4;

uniform ivec2 resolution;

// Read once, outside any branch.
ivec2 sheet_size = resolution;

ivec2 cell_of(int index) { return lattice_cell(index, sheet_size); }
int index_of(ivec2 cell) { return lattice_index(cell, sheet_size); }

bool on_sheet(ivec2 cell) { return all(greaterThanEqual(cell, ivec2(0))) && all(lessThan(cell, sheet_size)); }

bool has(float state, int bit) { return (int(state) & bit) != 0; }

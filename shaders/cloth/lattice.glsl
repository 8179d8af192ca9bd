// The rows and columns of a sheet.
#include "lib/lattice.glsl"

uniform ivec2 resolution;

// Read once, outside any branch.
ivec2 sheet_size = resolution;

ivec2 cell_of(int index) { return lattice_cell(index, sheet_size); }
int index_of(ivec2 cell) { return lattice_index(cell, sheet_size); }

bool on_sheet(ivec2 cell) { return all(greaterThanEqual(cell, ivec2(0))) && all(lessThan(cell, sheet_size)); }

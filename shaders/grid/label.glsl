#include "grid/cell.glsl"

uniform Points points;
uniform float cells_a_metre;
uniform ivec3 hashing;

void update(inout Point p) {
    p.key = float(grid_key(grid_cell(points_position(p.index), cells_a_metre), hashing));
    p.id = float(p.index);
}

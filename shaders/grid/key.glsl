// The cell that a point is sorted into.
#include "grid/cell.glsl"

uniform Points points;
uniform Constant skips_dead;
uniform float cells_a_metre;
uniform ivec3 hashing;

// Points that nobody will look for are dealt out evenly, so that they crowd no cell.
int key_of(int i) {
    vec3 p = points_position(i);
    bool is_somewhere = all(lessThan(abs(p), vec3(3e38))) && (!skips_dead || points_alive(i));
    return is_somewhere ? grid_key(grid_cell(p, cells_a_metre), hashing) : i & hashing.z;
}

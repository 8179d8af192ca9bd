// What `uniform Grid GRID;` declares. To visit every point within reach of p, and some beyond it:
//
//     for (int row = 0; row < GRID_rows; row++) {
//         ivec2 run = GRID_run(p, row);
//         for (int k = run.x; k < run.y; k++) visit(GRID_id(GRID_place(k)));
//     }
#include "grid/cell.glsl"

uniform Points GRID_order;
uniform int GRID_total;
uniform float GRID_cells_a_metre;
uniform ivec3 GRID_hashing;

const int GRID_rows = is_2d ? 3 : 9;

// Read once, outside the caller's loops.
int GRID_size = GRID_total;
float GRID_scale = GRID_cells_a_metre;
ivec3 GRID_hash = GRID_hashing;

// A run may pass the end of the sorted points and go on at their start.
int GRID_place(int k) { return k < GRID_size ? k : k - GRID_size; }

// The index of the point at a place in the sorted order.
int GRID_id(int place) { return int(GRID_order_id(place)); }

ivec2 GRID_run(vec3 p, int row) {
    int layer = (row * 11) >> 5;  // row / 3
    ivec3 offset = ivec3(-1, row - 3 * layer - 1, is_2d ? 0 : layer - 1);
    int first = grid_key(grid_cell(p, GRID_scale) + offset, GRID_hash), after = (first + 3) & GRID_hash.z;
    return ivec2(GRID_start(first), GRID_start(after) + (after < first ? GRID_size : 0));
}

// The place in the sorted order of point `id`, which was at p when the grid was built.
int GRID_place_of(int id, vec3 p) {
    int key = grid_key(grid_cell(p, GRID_scale), GRID_hash), low = GRID_start(key),
        high = GRID_start(key + 1) - 1;
    while (low < high) {
        int middle = (low + high) >> 1;
        if (GRID_id(middle) < id) low = middle + 1;
        else high = middle;
    }
    return low;
}

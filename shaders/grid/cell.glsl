// Cells are numbered x + a y + b z, modulo the table's size: hashing = (a, b, size - 1). So space has
// no bounds, and three cells in a row along x are one run of the sorted points.
ivec3 grid_cell(vec3 p, float cells_a_metre) { return ivec3(floor(clamp(p * cells_a_metre, -1e9, 1e9))); }

int grid_key(ivec3 cell, ivec3 hashing) {
    return (cell.x + cell.y * hashing.x + cell.z * hashing.y) & hashing.z;
}

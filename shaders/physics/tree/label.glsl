// Each box's place along a Hilbert curve of 256 cells a side, which repeats. Any run of it is compact.
uniform Points boxes;
uniform float cells_a_metre;

// Skilling's method (2004), on the axes side by side.
int hilbert(ivec3 cell) {
    for (int bit = 128; bit > 1; bit >>= 1)
        for (int axis = 0; axis < 3; axis++) {
            bool inverts = (cell[axis] & bit) != 0;
            int swapped = inverts ? 0 : (cell.x ^ cell[axis]) & (bit - 1);
            cell.x ^= inverts ? bit - 1 : swapped;
            cell[axis] ^= swapped;
        }
    int gray = 0;
    for (int level = 7; level >= 0; level--)
        gray = gray << 3 | (cell.x >> level & 1) << 2 | (cell.y >> level & 1) << 1 | (cell.z >> level & 1);
    for (int shift = 1; shift < 24; shift <<= 1) gray ^= gray >> shift;
    return gray;
}

void update(inout Point p) {
    vec3 low = boxes_low(p.index), high = boxes_high(p.index);
    ivec3 cell = ivec3(floor(clamp((low + high) / 2.0 * cells_a_metre, -1e9, 1e9))) & 255;
    p.key = low.x > high.x ? 2e7 : float(hilbert(cell));
    p.id = float(p.index);
}

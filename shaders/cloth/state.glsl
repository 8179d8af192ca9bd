// A point's `state` is a set of bits. It shares a texel with its position, so one fetch gives both.
const int TORN_RIGHT = 1, TORN_DOWN = 2, PINNED = 4;

uniform ivec2 resolution;

// Read once, outside any branch.
ivec2 sheet_size = resolution;

ivec2 cell_of(int index) {
    // Integer division is slow on GPUs; the float guess is at most one out.
    int row = int((float(index) + 0.5) / float(sheet_size.x));
    row += int(index >= (row + 1) * sheet_size.x) - int(index < row * sheet_size.x);
    return ivec2(index - row * sheet_size.x, row);
}

bool on_sheet(ivec2 cell) { return all(greaterThanEqual(cell, ivec2(0))) && all(lessThan(cell, sheet_size)); }

int index_of(ivec2 cell) {
    cell = clamp(cell, ivec2(0), sheet_size - 1);
    return cell.y * sheet_size.x + cell.x;
}

bool has(float state, int bit) { return (int(state) & bit) != 0; }

// For a set whose points are the cells of a rectangle, row by row.

ivec2 lattice_cell(int index, ivec2 size) {
    // Integer division is slow on GPUs; the float guess is at most one out.
    int row = int((float(index) + 0.5) / float(size.x));
    row += int(index >= (row + 1) * size.x) - int(index < row * size.x);
    return ivec2(index - row * size.x, row);
}

// Beyond a border, the nearest cell's.
int lattice_index(ivec2 cell, ivec2 size) {
    cell = clamp(cell, ivec2(0), size - 1);
    return cell.y * size.x + cell.x;
}

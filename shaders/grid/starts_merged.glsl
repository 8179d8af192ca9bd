uniform Points GRID_cells;

int GRID_start(int key) { return int(GRID_cells_start(key)); }

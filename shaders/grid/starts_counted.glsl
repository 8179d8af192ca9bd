uniform isamplerBuffer GRID_starts;

int GRID_start(int key) { return texelFetch(GRID_starts, key).x; }

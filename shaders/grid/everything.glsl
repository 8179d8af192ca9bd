// The functions of lookup.glsl, for a grid that lists every point.
uniform int GRID_total;

const int GRID_rows = 1;

int GRID_place(int k) { return k; }
int GRID_id(int place) { return place; }
ivec2 GRID_run(vec3 p, int row) { return ivec2(0, GRID_total); }
int GRID_place_of(int id, vec3 p) { return id; }

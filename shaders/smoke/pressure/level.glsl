// One level of the multigrid. A cell's `weights` are those of its low faces, and 0 at an edge. Its equation
// is diagonal × pressure - Σ weight × neighbour's pressure = source.
const int AXES = is_2d ? 2 : 3;

ivec3 along(int k) { return ivec3(equal(ivec3(0, 1, 2), ivec3(k))); }

#define RESIDUAL(result, grid_source, grid_diagonal, grid_weights, grid_pressure, shape, cell) \
    result = grid_source(cell) - grid_diagonal(cell) * grid_pressure(cell);                    \
    for (int k = 0; k < AXES; k++) {                                                           \
        ivec3 next = cell + along(k);                                                          \
        next[k] = next[k] == shape[k] ? 0 : next[k];                                           \
        result += grid_weights(cell)[k] * grid_pressure(cell - along(k))                       \
            + grid_weights(next)[k] * grid_pressure(next);                                     \
    }

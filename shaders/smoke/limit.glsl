// MacCormack's correction may not leave the range of the cells that a value was taken from (Selle and others,
// 2008). READ(cell) gives those, of a TYPE, from a grid.
#define KEEP_IN_RANGE(value, TYPE, READ, grid_center, grid_size, grid_shape, place) {                     \
    ivec3 start = ivec3(floor(confine(((place - grid_center) / grid_size + 0.5) * vec3(grid_shape) - 0.5))); \
    TYPE least = READ(start), most = least;                                                               \
    for (int corner = 1; corner < (is_2d ? 4 : 8); corner++) {                                            \
        TYPE there = READ(start + (ivec3(corner, corner >> 1, corner >> 2) & 1));                         \
        least = min(least, there);                                                                        \
        most = max(most, there);                                                                          \
    }                                                                                                     \
    value = clamp(value, least, most);                                                                    \
}

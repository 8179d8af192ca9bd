// Which parents fired in this step. They are rows of the pool, or of what candidates.glsl has left of them.
uniform Points pool;
uniform Points candidates;
uniform Constant is_narrowed;
uniform ivec2 parents;
uniform bool on_death;
uniform float least_impact;

// The last among rows `first`, `first + stride` and so on, or -1.
int last_fired(int first, int stride) {
    int found = -1, rows = is_narrowed ? candidates_count : parents.y - parents.x;
    vec2 wanted = on_death ? vec2(0.0, 1e30) : vec2(1e30, least_impact);
    for (int row = first; row < rows; row += stride) {
        if (is_narrowed) found = max(found, int(candidates_parent(row)));
        else if (any(greaterThan(pool_fate(parents.x + row), wanted))) found = parents.x + row;
    }
    return found;
}

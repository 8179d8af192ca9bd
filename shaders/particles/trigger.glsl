// Which parents fired in this step. They are rows of the pool, or of what candidates.glsl has left of them.
uniform Points pool;
uniform Points candidates;
uniform Constant is_narrowed;
uniform Trigger trigger;

bool has_fired(int i) {
    return trigger.on_death ? pool_died(i) > 0.0 : pool_impact(i) > trigger.least_impact;
}

// The last among rows `first`, `first + stride` and so on, or -1.
int last_fired(int first, int stride) {
    int found = -1, rows = is_narrowed ? candidates_count : trigger.end - trigger.first;
    for (int row = first; row < rows; row += stride) {
        if (is_narrowed) found = max(found, int(candidates_parent(row)));
        else if (has_fired(trigger.first + row)) found = trigger.first + row;
    }
    return found;
}

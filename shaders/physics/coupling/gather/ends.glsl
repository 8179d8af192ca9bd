// An end is one row's hold on one point or body. Sorted by their keys, each mover's ends lie together.
uniform Points rows;
uniform Constant a_ends;
uniform Constant b_ends;
uniform float b_at;  // The key of b's first mover.

void update(inout Point p) {
    int row = p.index / (a_ends + b_ends), corner = p.index - row * (a_ends + b_ends);
    bool is_b = corner >= a_ends;
    vec3 ids = is_b ? rows_b(row) : rows_a(row);
    corner -= is_b ? a_ends : 0;
    bool is_repeat = corner > 0 && ids[corner] == ids[max(corner - 1, 0)];
    p.key = is_repeat ? 1e9 : ids[corner] + (is_b ? b_at : 0.0);
    p.id = float(4 * row + corner);
}

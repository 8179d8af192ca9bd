// Copies all that an obstacle is into one set, so that it takes one sampler: two rows for each node of its
// tree; four for each piece, or three pairs of a place and a stride for each face; and the pieces' shapes.
uniform Points tree;
uniform Points trace;
uniform Points shapes;
uniform int face_count;

void update(inout Point p) {
    int node = min(p.index >> 1, tree_count - 1), k = max(p.index - 2 * tree_count, 0);
#ifdef trace_HAS_spin
    int id = min(k >> 2, trace_count - 1), part = k & 3;
    p.row = k >= 4 * trace_count ? shapes_row(k - 4 * trace_count)
        : part == 0 ? vec4(trace_position(id), trace_present(id)) : part == 1 ? trace_orientation(id)
        : vec4(part == 2 ? trace_velocity(id) : trace_spin(id), 0.0);
#else
    int face = k / 6, part = k - 6 * face, id = face_count > 0 ? int(shapes_row(face)[part >> 1]) : face;
    p.row = vec4((part & 1) == 0 ? trace_position(id) : trace_velocity(id), 0.0);
#endif
    if (p.index < 2 * tree_count)
        p.row = vec4((p.index & 1) == 0 ? tree_low(node) : tree_high(node), tree_id(node));
}

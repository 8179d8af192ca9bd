// Searches an obstacle's tree. The file that includes this gives SIDE_near and SIDE_crossed, for one leaf.

Box SIDE_box(int node) { return Box(SIDE_row(2 * node).xyz, SIDE_row(2 * node + 1).xyz); }

// The next leaf that is within `reach` of p and meets a box, or -1. Its own test comes after this loop.
int SIDE_next(inout int node, Box wanted, vec3 p, float reach) {
    int found = -1;
    while (found < 0 && node > 0) {
        Box box = SIDE_box(node);
        bool meets = overlaps(wanted, box) && (reach == NEVER || gap_to_box(box, p) <= reach);
        found = meets && node >= SIDE_sizes.x ? int(SIDE_row(2 * node).w) : -1;
        node = meets && node < SIDE_sizes.x ? 2 * node : node_after(node);
    }
    return found;
}

// A leaf that is likely to be near comes first, so that most of the tree can be passed over.
Met SIDE_nearest(vec3 p, float ago) {
    int node = 1;
    while (node < SIDE_sizes.x)
        node = 2 * node + int(gap_to_box(SIDE_box(2 * node + 1), p) < gap_to_box(SIDE_box(2 * node), p));
    int id = SIDE_box(node).low.x < NEVER / 2.0 ? int(SIDE_row(2 * node).w) : -1;
    Met best = NOT_MET;
    for (node = 1; id >= 0; id = SIDE_next(node, Box(vec3(-1e15), vec3(1e15)), p, max(best.gap, 0.0))) {
        Met met = SIDE_near(id, p, ago);
        if (met.gap < best.gap) best = met;
    }
    return best;
}

Met SIDE_crossing(Path path) {
    // It looks a little further, as a lone convex leaf needs no second look once the point is pushed out.
    float room = SIDE_IS_CONVEX ? distance(path.start, path.end) + path.skin : 0.0;
    Box box = widened(with_point(Box(path.start, path.start), path.end), path.skin + room);
    Met best = Met(0.0, vec3(0.0), vec3(0.0), vec2(0.0), -1.0), met;
    float first = NEVER;
    int node = 1, leaves = 0;
    for (int id; (id = SIDE_next(node, box, path.end, NEVER)) >= 0; leaves++) {
        float rank = SIDE_crossed(id, path, met);
        if (rank < first) best = met;
        first = min(first, rank);
    }
    best.room = SIDE_IS_CONVEX && leaves == 1 ? room : -1.0;
    return best;
}

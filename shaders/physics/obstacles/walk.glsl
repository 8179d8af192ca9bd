// Searches an obstacle's tree. The file that includes this gives SIDE_near and SIDE_crossed, for one leaf.
// It is part of lib/scene.glsl, which has included lib/tree.glsl.

Box SIDE_box(int node) { return Box(SIDE_row(2 * node).xyz, SIDE_row(2 * node + 1).xyz); }

// What the next leaf holds that is within `reach` of p and meets a box, or -1.
int SIDE_next(inout EngineWalk walk, Box wanted, vec3 p, float reach) {
    int leaf;
    float id = -1.0;
    ENGINE_NEXT_LEAF(walk, leaf, SIDE_sizes.x, Box box = SIDE_box(walk.node); id = SIDE_row(2 * walk.node).w,
                     overlaps(wanted, box) && (reach == NEVER || gap_to_box(box, p) <= reach), false);
    return leaf > 0 ? int(id) : -1;
}

// A leaf that is likely to be near comes first, so that most of the tree can be passed over.
Met SIDE_nearest(vec3 p, float ago) {
    int node = 1;
    while (node < SIDE_sizes.x)
        node = 2 * node + int(gap_to_box(SIDE_box(2 * node + 1), p) < gap_to_box(SIDE_box(2 * node), p));
    int id = SIDE_box(node).low.x < NEVER / 2.0 ? int(SIDE_row(2 * node).w) : -1;
    Met best = NOT_MET;
    Box anywhere = Box(vec3(-1e15), vec3(1e15));
    for (EngineWalk walk = ENGINE_ROOT; id >= 0; id = SIDE_next(walk, anywhere, p, max(best.gap, 0.0))) {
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
    EngineWalk walk = ENGINE_ROOT;
    int leaves = 0;
    for (int id; (id = SIDE_next(walk, box, path.end, NEVER)) >= 0; leaves++) {
        float rank = SIDE_crossed(id, path, met);
        if (rank < first) best = met;
        first = min(first, rank);
    }
    best.room = SIDE_IS_CONVEX && leaves == 1 ? room : -1.0;
    return best;
}

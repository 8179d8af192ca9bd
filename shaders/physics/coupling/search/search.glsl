// Lists the eight parts of the other side that a query will come nearest to within the step, deepest first.
// The file that includes this gives `Query`, `query_of`, whose `box` holds its path, and `weigh`.
#include "lib/nearest_eight.glsl"

uniform Points tree;

// The next leaf that meets a box, or -1. Its own test comes after this loop, so that lanes take it together.
int next_leaf(inout int node, Box box) {
    int leaves = tree_count / 2, found = -1;
    while (found < 0 && node > 0) {
        bool meets = overlaps(box, Box(tree_low(node), tree_high(node)));
        found = meets && node >= leaves ? int(tree_id(node)) : -1;
        node = meets && node < leaves ? 2 * node : node_after(node);
    }
    return found;
}

void update(inout Point p) {
    Query query = query_of(max(p.index - kernel_span.x, 0));
    Nearest nearest = none_yet(-1.0);
    vec2 spare = vec2(NEVER, -1.0);
    int node = 1;
    for (int id = next_leaf(node, query.box); id >= 0; id = next_leaf(node, query.box)) {
        Weight weight = weigh(query, id);
        spare = weight.is_spare && weight.gap < spare.x ? vec2(weight.gap, id) : spare;
        insert(nearest, weight.is_spare ? NEVER : weight.gap, float(id));
    }
    insert(nearest, spare.x < nearest.gap[0] ? spare.x : NEVER, spare.y);
    p.nearer = vec4(nearest.id[0], nearest.id[1], nearest.id[2], nearest.id[3]);
    p.further = vec4(nearest.id[4], nearest.id[5], nearest.id[6], nearest.id[7]);
    p.partners = dot(step(0.0, p.nearer) + step(0.0, p.further), vec4(1.0));
    p.lost = float(nearest.dropped < 0.0 && query.needs_all);
}

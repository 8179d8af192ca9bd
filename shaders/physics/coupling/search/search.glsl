// Lists the eight parts of the other side that a query will come nearest to within the step, deepest first.
// The file that includes this gives `Query`, `query_of`, whose `box` holds its path, and `weigh`.
#include "lib/nearest_eight.glsl"
#include "lib/tree.glsl"

uniform Points tree;

// What the next leaf that meets a box holds, or -1.
int next_leaf(inout EngineWalk walk, Box wanted) {
    int leaf;
    ENGINE_NEXT_LEAF(walk, leaf, tree_count / 2, Box box = Box(tree_low(walk.node), tree_high(walk.node)),
                     overlaps(wanted, box), false);
    return leaf > 0 ? int(tree_id(leaf)) : -1;
}

void update(inout Point p) {
    Query query = query_of(max(p.index - kernel_span.x, 0));
    Nearest nearest = none_yet(-1.0);
    vec2 spare = vec2(NEVER, -1.0);
    EngineWalk walk = ENGINE_ROOT;
    for (int id = next_leaf(walk, query.box); id >= 0; id = next_leaf(walk, query.box)) {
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

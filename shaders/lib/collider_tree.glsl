// Finds the colliders near a point, in a scene with many. kinescene/data/box_tree.py builds the tree.
// Node n is rows 2n and 2n + 1 of the table: the lowest and the highest corner and collider below it.

// The first collider after `after` whose box meets this one, or SCENE_COLLIDERS.
int scene_next_collider(int after, vec3 low, vec3 high) {
    int found = SCENE_COLLIDERS, leaf;
    ivec4 lowest, highest;
    for (EngineWalk walk = ENGINE_ROOT; walk.node > 0;) {
        ENGINE_NEXT_LEAF(walk, leaf, SCENE_LEAVES,
            lowest = texelFetch(scene_collider_table, 2 * walk.node);
            highest = texelFetch(scene_collider_table, 2 * walk.node + 1),
            highest.w > after && lowest.w < found && all(lessThanEqual(low, intBitsToFloat(highest.xyz)))
                && all(lessThanEqual(intBitsToFloat(lowest.xyz), high)), false);
        found = leaf > 0 ? lowest.w : found;
    }
    return found;
}

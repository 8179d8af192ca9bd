// Finds the colliders near a point, in a scene with many. kinescene/data/box_tree.py builds the tree.
// Node n is rows 2n and 2n + 1 of the table: the lowest and the highest corner and collider below it.

// The first collider after `after` whose box meets this one, or SCENE_COLLIDERS.
int scene_next_collider(int after, vec3 low, vec3 high) {
    int found = SCENE_COLLIDERS, node = 1;
    do {
        ivec4 lowest = texelFetch(scene_collider_table, 2 * node),
              highest = texelFetch(scene_collider_table, 2 * node + 1);
        bool meets = highest.w > after && lowest.w < found
            && all(lessThanEqual(low, intBitsToFloat(highest.xyz)))
            && all(lessThanEqual(intBitsToFloat(lowest.xyz), high));
        bool is_leaf = node >= SCENE_LEAVES;
        found = meets && is_leaf ? lowest.w : found;
        // Past a subtree: one to the right, then up a level for each trailing zero, which a float's exponent
        // counts.
        int right = node + 1, levels = (floatBitsToInt(float(right & -right)) >> 23) - 127;
        node = meets && !is_leaf ? 2 * node : right >> levels;
    } while (node > 1);
    return found;
}

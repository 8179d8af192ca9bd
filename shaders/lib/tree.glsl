// Walks a tree of boxes. Node 1 is the root, node n has children 2n and 2n + 1, and of n leaves the first is
// node n. kinescene/data/box_tree.py builds one on the host, and physics/tree on the GPU.

// A walk needs no stack: `trail` has a bit for each level whose other child is still to come.
// It is over when `node` is 0.
struct EngineWalk { int node, trail; };
const EngineWalk ENGINE_ROOT = EngineWalk(1, 0);

// Into one of a node's children, or else past the node.
EngineWalk engineWalkOn(EngineWalk walk, bool enters, bool takes_second) {
    // A float's exponent counts the trailing zeros.
    int levels = max((floatBitsToInt(float(walk.trail & -walk.trail)) >> 23) - 127, 0);
    int other = walk.trail == 0 ? 0 : (walk.node >> levels) ^ 1;
    return EngineWalk(enters ? 2 * walk.node + int(takes_second) : other,
                      enters ? 2 * walk.trail + 1 : (walk.trail >> levels) & ~1);
}

// Walks on to the next leaf that passes `test`, as all the nodes above it have. Sets `leaf` to it, or to 0 if
// none is left. `look` is a statement that reads `walk.node`, for `test` and `takes_second` to use.
// The leaf's own work comes after this loop, so that the lanes of a GPU do it together.
#define ENGINE_NEXT_LEAF(walk, leaf, leaves, look, test, takes_second)       \
    for (leaf = 0; leaf == 0 && walk.node > 0;) {                            \
        look;                                                                \
        bool engine_passes = test;                                           \
        leaf = engine_passes && walk.node >= leaves ? walk.node : 0;         \
        walk = engineWalkOn(walk, engine_passes && leaf == 0, takes_second); \
    }

// Two colours cover every stretch link once: the 2×2 blocks at even cells, and those at odd cells.
// Each point solves its whole block and keeps its own share, so no pass needs to scatter.
#include "cloth/substep.glsl"
#include "cloth/lattice.glsl"

uniform Weave weave;

struct Block {
    vec3 position[4];  // Top left, top right, bottom left, bottom right.
    vec3 shift[4];
    float state[4];
    bvec4 present;     // An array of bools crashes Zink.
};

Block load_block(ivec2 origin) {
    Block block;
    for (int k = 0; k < 4; k++) {
        ivec2 cell = origin + ivec2(k & 1, k >> 1);
        block.position[k] = self_position(index_of(cell));
        block.state[k] = self_state(index_of(cell));
        block.shift[k] = vec3(0.0);
        block.present[k] = on_sheet(cell);
    }
    return block;
}

void solve_link(inout Block block, int a, int b, int axis) {
    float weight_a = has(block.state[a], PINNED) ? 0.0 : 1.0,
          weight_b = has(block.state[b], PINNED) ? 0.0 : 1.0;
    bool linked =
        block.present[a] && block.present[b] && !has(block.state[a], axis == 0 ? TORN_RIGHT : TORN_DOWN);
    vec3 link = (block.position[b] - block.position[a]) + (block.shift[b] - block.shift[a]);
    vec3 pull = excess(link, weave.spacing[axis])
        * (float(linked) / max(weight_a + weight_b + weave.compliance[axis], 1e-9));
    block.shift[a] += weight_a * pull;
    block.shift[b] -= weight_b * pull;
}

// How far the links of its block move the point at `corner`.
vec3 solve_block(Block block, ivec2 corner) {
    solve_link(block, 0, 1, 0);
    solve_link(block, 2, 3, 0);
    solve_link(block, 0, 2, 1);
    solve_link(block, 1, 3, 1);
    return corner.y == 0 ? (corner.x == 0 ? block.shift[0] : block.shift[1])
                         : (corner.x == 0 ? block.shift[2] : block.shift[3]);
}

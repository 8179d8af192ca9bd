// The first half of a substep: move, then solve the even blocks.
#include "cloth/block.glsl"

uniform float smoothing;

void update(inout Point p) {
    ivec2 cell = cell_of(p.index), corner = cell & 1;
    Block block = load_block(cell - corner);
    vec3 mean = vec3(0.0);
    bool whole = true;
    for (int k = 0; k < 4; k++) {
        vec3 velocity = self_velocity(index_of(cell - corner + ivec2(k & 1, k >> 1)));
        block.shift[k] = velocity * substep;
        mean += velocity / 4.0;
        whole = whole && block.state[k] == 0.0;
    }
    vec3 shift = solve_block(block, corner);
    p.position += shift;
    // Easing toward the block's mean calms jitter, keeps momentum, and does not slow the cloth as a whole.
    p.velocity = shift / substep + (mean - p.velocity) * (whole ? smoothing : 0.0);
}

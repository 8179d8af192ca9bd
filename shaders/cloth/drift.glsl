// A sheet's first pass: move, solve the even blocks, and apply forces, shear and bending.
#define POSITION self_position
#define STATE self_state
#include "cloth/block.glsl"
#include "cloth/bending.glsl"

// Easing toward the block's mean calms jitter, keeps momentum, and does not slow the cloth as a whole.
void drift(inout Block block, ivec2 origin, float drag) {
    vec3 mean = vec3(0.0);
    bool is_free = true;
    for (int k = 0; k < 4; k++) {
        block.shift[k] = self_velocity(index_of(origin + ivec2(k & 1, k >> 1))) * substep;
        block.shift[k] *= has(block.state[k], PINNED) ? 1.0 : 1.0 - drag;
        mean += block.shift[k] / 4.0;
        is_free = is_free && block.state[k] == 0.0;
    }
    for (int k = 0; k < 4; k++) block.shift[k] += (mean - block.shift[k]) * (is_free ? weave.calming : 0.0);
}

vec3 shear(vec3 position, ivec2 cell) {
    vec3 sum = vec3(0.0);
    for (int k = 0; k < 4; k++) {
        ivec2 way = ivec2(k & 1, k >> 1) * 2 - 1;
        bool is_whole = on_sheet(cell + way) && square_is_whole(cell + min(way, 0));
        vec3 diagonal = self_position(index_of(cell + way)) - position;
        sum += excess(diagonal, length(weave.spacing)) * float(is_whole);
    }
    return sum * weave.shear;
}

void update(inout Point p) {
    ivec2 cell = cell_of(p.index), corner = cell & 1;
    Block block = load_block(cell - corner);
    drift(block, cell - corner, p.drag);
    vec3 inner = shear(p.position, cell) + bending(cell, ivec2(1), weave.bend);
    vec3 forced = p.push * (substep * substep) + inner;
    vec3 shift = solve_block(block, corner) + (has(p.state, PINNED) ? vec3(0.0) : forced);
    p.position += shift;
    p.velocity = shift / substep;
}

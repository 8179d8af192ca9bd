// The odd blocks leave all of a thread's stretch in its even links. Solving those by half shares it out.
#include "cloth/block.glsl"

void update(inout Point p) {
    ivec2 cell = cell_of(p.index), corner = cell & 1;
    move(p, solve_block(load_block(cell - corner), corner) / 2.0);
}

// A sheet's second pass: the odd blocks, then the tethers.
#include "cloth/block.glsl"
#include "cloth/tethers.glsl"

void update(inout Point p) {
    ivec2 cell = cell_of(p.index), corner = (cell + 1) & 1;
    move(p, solve_block(load_block(cell - corner), corner));
    keep_tethered(p);
}

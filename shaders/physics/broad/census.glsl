// For each block of parts, how many are too fast for the grid, and how many are not asleep.
#include "physics/shapes/states.glsl"

uniform Points sweep;
uniform Points motion;
uniform Constant block;
uniform int part_count;

void update(inout Point p) {
    p.fast = p.stirring = 0.0;
    for (int id = p.index * block; id < min((p.index + 1) * block, sweep_count); id++) {
        p.fast += id < part_count ? sweep_is_fast(id) : 0.0;
        p.stirring += float(motion_state(id) > ASLEEP || sweep_calm(id) == 0.0);
    }
}

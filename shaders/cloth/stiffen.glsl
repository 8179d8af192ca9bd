// The bending that neighbours are too close to carry, measured between points that are further apart.
#define POSITION self_position
#define STATE self_state
#include "cloth/substep.glsl"
#include "cloth/bending.glsl"

uniform Stiffening stiffening;

void update(inout Point p) { move(p, bending(cell_of(p.index), stiffening.stride, stiffening.shares)); }

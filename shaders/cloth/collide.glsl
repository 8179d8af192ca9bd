// A sheet's last pass: the colliders.
#define POSITION self_position
#define STATE self_state
#include "cloth/sheet.glsl"

int wedge_count(Point p) { return 6; }

ivec2 wedge(Point p, int k) { return ivec2(spoke(cell_of(p.index), k), spoke(cell_of(p.index), k + 1)); }

#include "cloth/contact.glsl"

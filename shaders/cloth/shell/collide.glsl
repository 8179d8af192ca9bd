// A mesh's last pass: the colliders.
#define POSITION self_position
#include "cloth/shell/wedges.glsl"

int wedge_count(Point p) { return wedge_count(p.rows); }

ivec2 wedge(Point p, int k) { return wedge(p.rows, k); }

#include "cloth/contact.glsl"

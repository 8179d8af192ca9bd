// Once a step, for a mesh: the loads.
#define POSITION self_position
#include "cloth/loads.glsl"
#include "cloth/shell/wedges.glsl"

void update(inout Point p) { apply_loads(p, unit(area_at(p.index, p.rows))); }

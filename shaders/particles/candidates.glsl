// Narrows down a sub-emitter's parents.
// Point k keeps the last that fired of rows k, k + self_count and so on.
#include "particles/trigger.glsl"

void update(inout Point p) { p.parent = float(last_fired(p.index, self_count)); }

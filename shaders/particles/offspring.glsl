// A sub-emitter. Its slots come in broods of `each`, and brood k watches parents k, k + broods and so on.
// Looking for a parent, where a parent would hand out slots, needs no atomics and always gives one result.
#include "particles/emitter.glsl"
#include "particles/trigger.glsl"

uniform int serial, each, broods;

void update(inout Point p) {
    int k = p.index - kernel_span.x, found = last_fired(k / each, broods);
    Point child = p;
    give_birth(child, serial + k, 0.0, self_position(max(found, 0)), self_velocity(max(found, 0)));
    if (found >= 0) p = child;
}

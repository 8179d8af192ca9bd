// A sub-emitter. Its slots come in broods of `each`, and brood k watches parents k, k + broods and so on.
// Looking for a parent, where a parent would hand out slots, needs no atomics and always gives one result.
#include "particles/emitter.glsl"

uniform ivec2 parents;
uniform int serial, each, broods;
uniform bool on_death;
uniform float least_impact;

void update(inout Point p) {
    int k = p.index - kernel_span.x, found = -1, stride = broods, end = parents.y;
    vec2 wanted = on_death ? vec2(0.0, 1e30) : vec2(1e30, least_impact);
    for (int parent = parents.x + k / each; parent < end; parent += stride) {
        if (any(greaterThan(self_fate(parent), wanted))) found = parent;
    }
    Point child = p;
    give_birth(child, serial + k, 0.0, self_position(max(found, 0)), self_velocity(max(found, 0)));
    if (found >= 0) p = child;
}

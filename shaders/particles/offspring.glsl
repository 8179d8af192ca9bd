// A sub-emitter. Its slots come in broods of `each`, and brood k watches parents k, k + broods and so on.
// Looking for a parent, where a parent would hand out slots, needs no atomics and always gives one result.
#define OFFSPRING
#include "particles/emitter.glsl"
#include "particles/trigger.glsl"

uniform int serial, each, broods;
uniform vec4 turn;  // That of its instance.

void update(inout Point p) {
    int k = p.index - kernel_span.x, found = last_fired(k / each, broods);
    int parent = max(found, 0);
    Origin from = NO_ORIGIN;
    from.parent_position = trigger.on_death ? self_position(parent) : self_struck_at(parent);
    from.turn = turn;
    from.parent_velocity = self_velocity(parent);
#ifdef POINT_HAS_tint
    from.tint = self_tint(parent);
    from.scale = self_scale(parent);
#endif
    float since = trigger.on_death ? self_age(parent) - self_lifetime(parent) : self_struck_since(parent);
    Point child = p;
    give_birth(child, serial + k, max(since, 0.0), from);
    if (found >= 0) p = child;
}

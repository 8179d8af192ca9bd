// What a step's end may bring a particle, beyond the colliders of life.glsl.
#include "particles/life.glsl"

uniform Constant fragile_count;
uniform ivec2 fragile_spans[16];  // Emitters whose particles die when they hit something.

bool is_fragile_slot(int index) {
    bool is_fragile = false;
    for (int k = 0; k < fragile_count; k++)
        is_fragile = is_fragile || (index >= fragile_spans[k].x && index < fragile_spans[k].y);
    return is_fragile;
}

// The change of velocity, if it is more than rounding.
float knock_between(vec3 before, vec3 after) {
    float change = distance(before, after);
    return change > 1e-4 * (1.0 + length(before)) ? change : 0.0;
}

// A blow of which only the strength is known. It counts as falling at the end of the step.
void take_knock(inout Point p, float strength, bool is_fragile) {
    bool is_struck = p.age < p.lifetime && strength > 0.0;
    p.lifetime = is_struck && is_fragile ? p.age : p.lifetime;
#ifdef POINT_HAS_died
    p.died = is_struck && is_fragile ? 1.0 : p.died;
    if (is_struck && strength > p.impact) {
        p.impact = strength;
        p.struck_at = p.position;
        p.struck_since = 0.0;
    }
#endif
}

// What befell it in the step of its birth came too late for sub-emitters, which hear of it now.
void tell_of_birth_step(inout Point p, Point was) {
#ifdef POINT_HAS_died
    if (was.died < 0.0) {
        p.position = was.position;
        p.velocity = was.velocity;
        p.died = 1.0;
    }
    if (-was.impact > p.impact) {
        p.impact = -was.impact;
        p.struck_at = was.struck_at;
        p.struck_since = was.struck_since + dt;
    }
#endif
}

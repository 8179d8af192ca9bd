// Colliders and death, for a particle that has just flown for some `seconds` from where it `was`.
#include "lib/scene.glsl"

void live_through(inout Point p, Point was, float seconds, bool is_fragile) {
    Point flown = p;
    SceneImpact hit = collide(was.position, p.position, p.velocity, seconds);
    float strength = distance(flown.velocity, p.velocity);
    p.age += seconds;
    bool is_fatal = hit.kills || (is_fragile && strength > 0.0);
#ifdef OFFSPRING
    is_fatal = false;  // They may be born on the very surface that killed their parent.
#endif
    p.lifetime = is_fatal ? min(p.lifetime, p.age - hit.since) : p.lifetime;
#ifdef POINT_HAS_sway
    p.sway += p.velocity - flown.velocity;
#endif
#ifdef POINT_HAS_died
    float dead_for = p.age - p.lifetime;
    bool was_alive = was.age < was.lifetime, dies = was_alive && dead_for >= 0.0;
    bool is_struck = was_alive && (hit.kills || hit.strength > 0.0) && hit.since >= dead_for - 1e-5;
    p.died = float(dies);
    p.impact = is_struck ? strength : 0.0;
    p.struck_at = hit.position;
    p.struck_since = hit.since;
    // The dead are put back to where they died.
    vec3 push = (flown.velocity - was.velocity) / max(seconds, 1e-9);
    vec3 place = is_struck ? hit.position + p.velocity * (hit.since - dead_for)
                           : flown.position + (push * dead_for / 2.0 - flown.velocity) * dead_for;
    p.position = dies ? place : p.position;
    p.velocity = dies && !is_struck ? flown.velocity - push * dead_for : p.velocity;
#endif
}

#include "particles/fate.glsl"

#ifdef POINT_HAS_sway
#include "particles/goal.glsl"

uniform Hold hold;

// A particle is carried along with its goal, so with no forces it is exactly on it. Forces push it
// off, most of all on the way, and a critically damped spring, solved implicitly, brings it back.
void morph(inout Point p) {
    Goal goal = goal_of(p);
    Probe loose = probe(p);
    loose.velocity = p.sway;
    float felt = mix(1.0, mix(hold.exposure, 1.0, goal.on_the_way), hold.strength),
          rate = hold.stiffness * hold.strength * mix(1.0, 0.4, goal.on_the_way);
    vec3 sway =
        p.sway + scene_acceleration(loose) * felt * scene_kick - rate * rate * dt * (p.position - p.goal);
    p.sway = sway / ((1.0 + rate * dt) * (1.0 + rate * dt));
    vec3 carried = hold.strength * (goal.position - p.goal);
    p.position += p.sway * dt + carried;
    p.velocity = p.sway + carried / dt;
    p.goal = goal.position;
    take_color(p, goal);
}
#endif

// The dead move too: nothing reads them, and a branch would cost more than it saves.
void update(inout Point p) {
    Point was = p;
#ifdef POINT_HAS_sway
    morph(p);
#else
    fly(p, vec3(0.0), dt, scene_kick);
#endif
    live_through(p, was, dt, is_fragile_slot(p.index));
    tell_of_birth_step(p, was);
#ifdef POINT_HAS_flown
    p.set_out = was.position;
    p.flown = p.velocity;
#endif
}

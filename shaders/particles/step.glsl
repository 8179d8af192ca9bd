#include "lib/scene.glsl"

uniform Constant fragile_count;
uniform ivec2 fragile_spans[16];  // Emitters whose particles die when they hit something.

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
}
#endif

// The dead move too: nothing reads them, and a branch would cost more than it saves.
void update(inout Point p) {
    vec3 start = p.position;
    bool was_alive = p.age < p.lifetime;
#ifdef POINT_HAS_sway
    morph(p);
#else
    fly(p, vec3(0.0), dt, scene_kick);
#endif
    vec3 before = p.velocity;
    collide(start, p.position, p.velocity, dt);
    float impact = distance(before, p.velocity);
    p.age += dt;
    for (int k = 0; k < fragile_count; k++) {
        bool breaks = impact > 0.0 && p.index >= fragile_spans[k].x && p.index < fragile_spans[k].y;
        p.lifetime = breaks ? min(p.lifetime, p.age) : p.lifetime;
    }
#ifdef POINT_HAS_sway
    p.sway += p.velocity - before;
#endif
#ifdef POINT_HAS_died
    p.died = float(was_alive && p.age >= p.lifetime);
    p.impact = impact * float(was_alive);
#endif
}

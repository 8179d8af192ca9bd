// Ends a step: hands each grain back to the pool. Its centre's whole path is tried against the colliders,
// so that it passes through none, whatever its planes have missed.
#define SCENE_COLLIDERS_ONLY
#include "particles/fate.glsl"

uniform Points grains;

void update(inout Point p) {
    Point was = p;
    int i = p.index;
    bool is_alive = p.age < p.lifetime, is_fragile = is_fragile_slot(i);
    p.position = is_alive ? grains_position(i) : p.position;
    p.velocity = grains_velocity(i);
    p.has_moved = 1.0;
    // A grain at the foot of a heap is pushed hard, but only a change of speed is a blow.
    float knock = min(knock_between(grains_unhindered(i), p.velocity),
                      distance(was.velocity + grains_push(i) * dt, p.velocity));
    live_through(p, was, dt, is_fragile);
    take_knock(p, knock, is_fragile);
    tell_of_birth_step(p, was);
}

// Begins a step: takes each grain from the pool, with the scene's forces on it.
#include "lib/scene.glsl"
#include "particles/grains/common.glsl"

uniform Points pool;

void update(inout Point p) {
    int i = p.index;
    Probe middle = pool_probe(i);
    float lives = float(pool_alive(i));
    bool is_newborn = pool_has_moved(i) == 0.0;
    // A nudge parts those born in one place, and topples a stream that falls dead straight.
    vec3 nudge = confine(vec3(random(i, 40), random(i, 41), random(i, 42)) - 0.5);
    p.position = middle.position + nudge * (is_newborn ? 0.004 * grain_law.radius : 0.0);
    p.crowd = is_newborn ? NEWBORN : p.crowd;
    p.velocity = p.unhindered = middle.velocity * lives;
    p.age = middle.age;
    p.lifetime = pool_lifetime(i);
    middle.position += middle.velocity * (dt / 2.0);
    middle.age += dt / 2.0;
    p.push = scene_acceleration(middle) * (lives * scene_kick / dt);
}

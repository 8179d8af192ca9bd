// Begins a step with the scene's forces, which hold through it.
#include "lib/scene.glsl"

void update(inout Point p) {
    Probe middle = probe(p);
    middle.position += p.velocity * (dt / 2.0);
    middle.age += dt / 2.0;
    p.push = finite_or_zero(scene_acceleration(middle)) * (scene_kick / dt);
    p.clearance = -1.0;
}

// What happens to one point in one step, on both GL backends.
#include "lib/scene.glsl"

uniform float lift;

void update(inout Point p) {
    advance(p, vec3(0.0, lift, 0.0));  // The scene's forces and colliders, and our own lift.
    p.age += dt;
    if (p.age >= p.lifetime) {
        float angle = TAU * random(p.index, 0), radius = sqrt(random(p.index, 1));
        p.position = confine(radius * vec3(cos(angle), 0.0, sin(angle)));
        p.velocity = vec3(0.0);
        p.age = 0.0;
    }
}

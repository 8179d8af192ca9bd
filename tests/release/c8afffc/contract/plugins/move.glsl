#include "lib/scene.glsl"

void update(inout Point p) {
    vec3 start = p.position;
    if (repetition == 0) advance(p, vec3(0.0, 1.0, 0.0));
    else if (p.index < 50) advance(p, vec3(0.0), dt / 4.0);
    else {
        fly(p, vec3(0.0), dt / 2.0, kick_time(dt / 2.0));
        collide(start, p.position, p.velocity, dt / 2.0);
    }
}

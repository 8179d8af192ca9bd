#include "lib/scene.glsl"

// The dead move too: nothing reads them, and a branch would cost more than it saves.
void update(inout Point p) {
    advance(p, vec3(0.0));
    p.age += dt;
}

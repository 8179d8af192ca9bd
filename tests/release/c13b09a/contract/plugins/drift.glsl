#include "lib/scene.glsl"

void update(inout Point p) { advance(p, vec3(0.0)); }

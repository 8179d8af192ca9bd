#include "lib/scene.glsl"

void update(inout Point p) { p.vector = scene_acceleration(probe(p)); }

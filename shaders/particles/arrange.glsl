// A morph's start. With no emitter of their own, particles begin on their goals.
#include "particles/goal.glsl"

uniform bool jump;

void update(inout Point p) {
    p.goal = goal_of(p).position;
    if (jump) p.position = p.goal;
}

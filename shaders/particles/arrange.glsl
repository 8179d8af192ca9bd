// A morph's start. With no emitter of their own, particles begin on their goals.
#include "particles/goal.glsl"

uniform bool jump;

void update(inout Point p) {
    Goal goal = goal_of(p);
    p.goal = goal.position;
    take_color(p, goal);
    if (jump) p.position = p.goal;
}

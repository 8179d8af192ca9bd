// Where each grain will be half-way through the leg. The dead are nowhere, and the grid passes over them.
#include "particles/grains/common.glsl"

uniform Points grains;

void update(inout Point p) {
    vec3 place = grains_position(p.index) + grains_velocity(p.index) * (grain_law.leg / 2.0);
    p.position = grains_alive(p.index) ? place : vec3(3.3e38);
}

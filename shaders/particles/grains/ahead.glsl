// Where each grain will be half-way through the interval. The dead are nowhere, so the grid skips them.
#include "particles/grains/common.glsl"

uniform Points grains;

void update(inout Point p) {
    vec3 place = grains_position(p.index) + grains_velocity(p.index) * (grain_law.interval / 2.0);
    p.position = grains_alive(p.index) ? place : vec3(3.3e38);
}

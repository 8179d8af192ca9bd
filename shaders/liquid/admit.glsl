// Newborns may lie on top of others. The crowding that they bring becomes slack, which is taken up gently.
#include "liquid/neighbours.glsl"

uniform Points pressed;
uniform Points ahead;

void update(inout Point p) {
    int own = p.index;
    float per_reach = 1.0 / law.reach, sum = 0.0;
    vec3 place = pressed_position(own);
#define WEIGH(other) \
    sum += ahead_is_new(other) * weight_at(distance(pressed_position(other), place) * per_reach)
    FOR_EACH_NEIGHBOUR(own, WEIGH)
    float strain = max(pressed_strain(own), 0.0);
    p.slack += p.is_new > 0.0 ? strain : min(strain, sum * law.share);
}

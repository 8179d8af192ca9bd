// How far each particle is squeezed beyond its rest density, less its slack. Its pressure is in proportion.
#include "liquid/neighbours.glsl"

uniform Points drops;
uniform Points places;

void update(inout Point p) {
    int own = p.index;
    float per_reach = 1.0 / law.reach, sum = 1.0;
    vec3 place = places_position(own);
#define WEIGH(other) sum += other == own ? 0.0 : weight_at(distance(places_position(other), place) * per_reach)
    FOR_EACH_NEIGHBOUR(own, WEIGH)
    p.position = place;
    p.strain = sum * law.share + drops_cover(own) - 1.0 - drops_slack(own);
}

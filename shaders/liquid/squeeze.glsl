// How far each particle is squeezed beyond its rest density, and the strain that its pressure goes by.
#include "liquid/neighbours.glsl"

uniform Points drops;
uniform Points places;

void update(inout Point p) {
    int own = p.index;
    float per_reach = 1.0 / law.reach, sum = 1.0;
    vec3 place = places_position(own);
#define WEIGH(other) \
    sum += other == own ? 0.0 : weight_at(distance(places_position(other), place) * per_reach)
    FOR_EACH_NEIGHBOUR(own, WEIGH)
    p.position = place;
    float squeeze = sum * law.share + drops_cover(own) - 1.0;
    // It bears tension only against a looseness that it has not yet got used to. So a falling stream thins
    // before it breaks, and a surface, which is always loose, is not drawn in.
    float loose = min(squeeze, 0.0);
    float tension = clamp((p.usual - loose) * law.memory * (1.0 - drops_is_new(own)), 0.0, law.most_tension);
    p.usual = loose + tension;
    p.strain = max(squeeze - drops_slack(own), 0.0) - tension;
    p.squeeze = squeeze;
}

// Moves one emitter's births from their ring into dead slots of the pool.
#include "particles/scatter.glsl"

uniform Points born;
uniform Points ranks;
uniform Brood brood;

void update(inout Point p) {
    int k = int(ranks_rank(p.index)) - brood.first_rank;
    if (k < 0 || k >= brood.count) return;
    int row = brood.ring.x + (brood.first + k) % brood.ring.y;
    p.position = born_position(row) + brood.room * in_ball(random3(brood.first + k, 50));
    p.velocity = born_velocity(row);
    p.age = born_age(row);
    p.lifetime = born_lifetime(row);
    p.slack = p.foam = 0.0;
    p.is_new = 1.0;
    p.held = brood.held;
#ifdef POINT_HAS_heaviness
    p.heaviness = brood.makeup.x;
    p.viscosity = brood.makeup.y;
#endif
#ifdef POINT_HAS_tint
    p.tint = brood.tint * born_tint(row);
#endif
}

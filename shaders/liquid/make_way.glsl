// Newborns that lie inside a collider, or on a thin one, are left out. The rest find the walls round them.
#include "liquid/walls.glsl"

uniform float leeway;  // Metres. What is poured may have been stopped on a collider's very surface.

void try(inout Point p, int collider) {
    float least = 0.01 * law.spacing;
#ifdef SCENE_THIN
    least = scene_is_thin(collider) ? 0.1 * law.spacing : least;
#endif
    p.lifetime = scene_contact(collider, p.position, dt).distance < least - leeway ? 0.0 : p.lifetime;
}

void update(inout Point p) {
    for (bool is_new = p.is_new > 0.0 && p.age < p.lifetime; is_new; is_new = false) {
#define TRY(k) try(p, k)
        FOR_EACH_COLLIDER_NEAR(TRY, p.position - law.spacing, p.position + law.spacing)
        Point still = p;
        still.velocity = vec3(0.0);
        still.clearance = -1.0;
        meet_walls(still, dt, 0.0);
        p.cover = still.cover;
        p.away = still.away;
    }
}

// How the scene's colliders hold a particle. They are asked afresh in each substep, so curves are exact.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"
#include "liquid/common.glsl"

const int ROUNDS = 3;               // A collider gives only its nearest face, and a corner has three.
const float LOOKOUT = 4.0;          // Radii. Colliders further off than this may be passed over.
const float LAYER = 0.7;            // Radii. What is this near to touching lies on the wall.
const float SKIN_FRICTION = 0.003;  // A turbulent layer's stress, over density × speed².

struct Holding { float early, viscosity; int round; bool is_pushed; };

// The drag of a wall on the layer that lies on it, taken implicitly. So honey also peels off slowly.
void cling(inout Point p, Contact contact, float viscosity) {
    vec3 relative = p.velocity - confine(contact.velocity);
    float drag = (viscosity / law.radius + SKIN_FRICTION * length(relative)) * law.substep / law.layer;
    p.velocity -= relative * (drag / (1.0 + drag));
}

void hold(inout Point p, int collider, inout Holding holding) {
    float h = law.substep;
    Contact contact = scene_contact(collider, p.position + p.velocity * h, holding.early);
    vec3 n = unit(confine(contact.normal));
    float closing = dot(contact.velocity - p.velocity, n), gap = contact.distance;
#ifdef SCENE_THIN
    float side = scene_is_thin(collider) && gap + closing * h < 0.0 ? -1.0 : 1.0;  // It would go through.
    n *= side;
    gap *= side;
    closing *= side;
#endif
    // Each keeps its own distance, or a film on a wall would be too flat to buckle and fall.
    gap -= law.radius * (0.97 + 0.1 * float((p.index * 157) & 255) / 256.0);
    p.clearance = min(p.clearance, gap - LAYER * law.radius - length(contact.velocity) * holding.early);
    if (SCENE_KILLS(collider)) {
        p.lifetime = gap < 0.0 ? 0.0 : p.lifetime;
        return;
    }
    // An overlap is undone slowly, so that a collider that appears in the liquid throws none about.
    float change = max(min(-gap / h, closing + law.parting), 0.0);
    p.velocity += n * change;
    holding.is_pushed = holding.is_pushed || change > 0.0;
    if (holding.round == 0 && gap < LAYER * law.radius) cling(p, contact, holding.viscosity);
}

// `clearance` is how much further it can go before any collider need be asked.
void meet_walls(inout Point p, float early, float viscosity) {
    p.clearance -= length(p.velocity) * law.substep;
    Holding holding = Holding(early, viscosity, 0, p.clearance < 0.0 && p.age < p.lifetime);
    for (; holding.is_pushed && holding.round < ROUNDS; holding.round++) {
        holding.is_pushed = false;
        p.clearance = (LOOKOUT - 2.0) * law.radius;
#define HOLD(k) hold(p, k, holding)
        FOR_EACH_COLLIDER_NEAR(HOLD, p.position - LOOKOUT * law.radius, p.position + LOOKOUT * law.radius)
    }
}

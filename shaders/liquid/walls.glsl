// How the scene's colliders hold a particle. Each stands in for the neighbours that it keeps away: it adds
// its `cover` to the density, and so pushes with the pressure. They are asked afresh in each substep.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"
#include "liquid/common.glsl"

// In spacings. A particle comes no nearer than the first, and may pass over colliders beyond the second.
const float NEAREST = 0.25, LOOKOUT = 3.0;
const float SKIN_FRICTION = 0.003;  // A turbulent layer's stress, over density × speed².

struct Holding { float early, viscosity; vec3 covered; bool is_pushed, is_crushed; };

// The cover of a wall that is so many spacings off, and how fast that falls.
vec2 cover_at(float gap) {
    float rest = saturated(1.0 - (gap - 0.5) / law.wall_range), slope = 3.0 / law.wall_range;
    float nearer = clamp(0.5 - gap, 0.0, 0.5);  // There it goes on straight, so as to be no stiffer.
    return law.wall_cover * vec2(rest * rest * rest + slope * nearer, slope * rest * rest);
}

// Gives the cover that it has added: two colliders in one place count once.
float hold(inout Point p, vec3 n, float gap, vec3 surface, float friction, inout Holding holding) {
    float h = law.substep, closing = dot(surface - p.velocity, n);
    vec2 cover = cover_at((gap - closing * law.lead) / law.spacing);
    float added = max(cover.x - max(dot(holding.covered, n), 0.0), 0.0);
    holding.covered += n * added;
    p.cover += added;
    p.away += n * max(cover.y - max(dot(p.away, n), 0.0), 0.0);
    // An overlap is undone slowly, so that a collider that appears in the liquid throws none about.
    float load = max(min((NEAREST * law.spacing - gap) / h, closing + law.parting), 0.0);
    holding.is_pushed = holding.is_pushed || load > 0.0;
    // Only drops and films, which have no pressure to bear them, come this near. Friction stops them.
    p.velocity += engineRespond(n, p.velocity - surface, friction, load, 0.0, 0.0).kick;
    // The wall's drag on the layer that lies on it, taken implicitly. So honey also peels off slowly.
    vec3 relative = p.velocity - surface;
    float drag = (2.0 * holding.viscosity / law.spacing + SKIN_FRICTION * length(relative)) * h / law.spacing;
    drag *= min(added / law.wall_cover, 1.0);
    p.velocity -= relative * (drag / (1.0 + drag));
    return added;
}

// A collider gives only its nearest face. Asking again from further off finds the others of a corner.
void meet(inout Point p, int collider, inout Holding holding) {
    float h = law.substep, range = (0.5 + law.wall_range) * law.spacing, nearest = -1e30;
    vec3 lift = vec3(0.0), place = p.position + p.velocity * h;
    for (int tries = 3; tries > 0; tries--) {
        Contact contact = scene_contact(collider, place + lift, holding.early);
        vec3 n = unit(confine(contact.normal)), surface = confine(contact.velocity);
        float gap = contact.distance - dot(lift, n);
#ifdef SCENE_THIN
        bool crosses = scene_is_thin(collider) && tries == 3 && gap + dot(surface - p.velocity, n) * h < 0.0;
        n *= crosses ? -1.0 : 1.0;
        gap *= crosses ? -1.0 : 1.0;
#endif
        p.clearance = min(p.clearance, gap - range - length(surface) * holding.early);
        // A later plane that is nearer than the nearest is only an edge's tangent.
        bool counts = gap > nearest && !SCENE_KILLS(collider);
        bool is_firm = surface == vec3(0.0) && gap > dot(p.velocity, n) * h;
        counts = counts && (is_firm || !holding.is_crushed);
        p.lifetime = SCENE_KILLS(collider) && gap < 0.5 * law.spacing ? 0.0 : p.lifetime;
        nearest = tries == 3 ? gap - 0.02 * law.spacing : nearest;
        gap += dot(p.position + p.velocity * h - place, n);
        float added = hold(p, n, counts ? gap : 1e9, surface, contact.friction, holding);
        lift += n * clamp(range - contact.distance, 0.0, range);
        tries = counts && gap < range && (added > 0.0 || tries == 3) ? tries : 0;
    }
}

// `clearance` is how much further it can go before any collider need be asked.
void meet_walls(inout Point p, float early, float viscosity) {
    Holding holding = Holding(early, viscosity, vec3(0.0), false, false);
    p.clearance -= length(p.velocity) * law.substep;
    p.cover = 0.0;
    p.away = vec3(0.0);
    // One collider may push it into another. The still ones that it is not in have the last word.
    for (bool asks = p.clearance < 0.0 && p.age < p.lifetime; asks; holding.is_crushed = true) {
        p.clearance = (LOOKOUT - 2.0) * law.spacing;
#define MEET(k) meet(p, k, holding)
        FOR_EACH_COLLIDER_NEAR(MEET, p.position - LOOKOUT * law.spacing, p.position + LOOKOUT * law.spacing)
        asks = SCENE_SOME_COLLIDERS > 1 && holding.is_pushed && !holding.is_crushed;
    }
}

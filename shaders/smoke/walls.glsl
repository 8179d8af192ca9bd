// Which cells the colliders fill, and how the nearest of those moves. A lid may lie just beyond the edge.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"
#include "smoke/home.glsl"

uniform float width;  // Of a cell.

void feel(inout Point p, int collider, inout float nearest) {
    Contact contact = scene_contact(collider, scene_point(p.position), 0.0);
#ifdef SCENE_THIN
    contact.distance -= scene_is_thin(collider) ? 0.5 * width : 0.0;
#endif
    p.velocity = contact.distance < nearest ? confine(grid_vector(contact.velocity)) : p.velocity;
    nearest = min(nearest, contact.distance);
}

void update(inout Point p) {
    float nearest = 0.75 * width;
    p.velocity = vec3(0.0);
#define FEEL(k) feel(p, k, nearest)
    vec3 place = scene_point(p.position);
    FOR_EACH_COLLIDER_NEAR(FEEL, place - width, place + width)
    p.solid = float(nearest < 0.0);
}

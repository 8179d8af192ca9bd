// What a fill would put inside a collider, or on a thin one, is left out. The rest is moved clear.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"

uniform float radius;

void clear(inout Point p, int collider) {
    Contact contact = scene_contact(collider, p.position, dt);
    float least = 0.0;
#ifdef SCENE_THIN
    least = scene_is_thin(collider) ? 0.1 * radius : 0.0;
#endif
    p.lifetime = contact.distance <= least ? 0.0 : p.lifetime;
    p.position += unit(confine(contact.normal)) * clamp(radius - contact.distance, 0.0, radius);
}

void update(inout Point p) {
#define CLEAR(k) clear(p, k)
    FOR_EACH_COLLIDER_NEAR(CLEAR, p.position - radius, p.position + radius)
}

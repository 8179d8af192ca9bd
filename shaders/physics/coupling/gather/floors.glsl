// The plane of the collider that each point is nearest to as the step begins, which a load may press it on.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"

uniform Points own;
uniform float radius, reach;

void try_floor(inout Point p, int collider, vec3 place, inout float nearest) {
    Contact contact = scene_contact(collider, place, dt);
    if (contact.distance >= nearest || SCENE_KILLS(collider)) return;
    nearest = contact.distance;
    p.normal = unit(confine(contact.normal));
    p.level = dot(p.normal, place) - contact.distance + radius;
    p.velocity = confine(contact.velocity);
    p.friction = contact.friction;
}

void update(inout Point p) {
    vec3 place = own_position(p.index);
    float nearest = radius + reach;
    p.normal = vec3(0.0);
#define TRY_FLOOR(k) try_floor(p, k, place, nearest)
    FOR_EACH_COLLIDER_NEAR(TRY_FLOOR, place - radius - reach, place + radius + reach)
}

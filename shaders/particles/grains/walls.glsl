// The three planes of the scene's colliders that each grain is nearest to meeting in this interval.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"
#include "particles/grains/common.glsl"

uniform Points grains;
uniform float early;  // Seconds from the start of the interval to the end of the step.

const float SAME_FACE = 0.9995, NO_GAP = 1e30;

struct Wall {
    float gap;     // From the grain's skin, when the interval begins.
    vec4 plane;    // Its normal, and how far along that the centre of a grain that touches it then lies.
    vec4 surface;  // Its velocity and friction.
    float bounce;
};

void keep_nearer(inout Wall held, inout Wall offered) {
    Wall was = held;
    if (offered.gap < held.gap) {
        held = offered;
        offered = was;
    }
}

// A collider gives only its nearest face. Asking again from further off finds the others of a corner.
void feel(int collider, vec3 start, vec3 velocity, GrainLaw law, inout Wall walls[3]) {
    float soon = min(law.interval / 2.0, law.radius / max(length(velocity), 1e-9));
    vec3 place = start + velocity * soon, lift = vec3(0.0), first = vec3(0.0), second = vec3(0.0);
    float nearest = -NO_GAP;
    for (int tries = SCENE_KILLS(collider) ? 0 : 3; tries > 0; tries--) {
        Contact contact = scene_contact(collider, place + lift, early - soon);
        vec3 n = unit(confine(contact.normal)), relative = velocity - contact.velocity;
        float clear = contact.distance - dot(lift + relative * soon, n);
        bool is_sure = true;
#ifdef SCENE_THIN
        float side = scene_is_thin(collider) && clear < 0.0 ? -1.0 : 1.0;  // It has asked from behind.
        is_sure = side > 0.0 || tries == 3 || clear < -0.25 * law.radius;  // Or the face has turned.
        n *= side;
        clear *= side;
#endif
        float travel = length(relative) * law.interval, gap = clear - law.radius;
        float near = contact.distance - dot(lift, n);
        bool is_near = gap < min(travel, 3.0 * law.radius) + 0.5 * law.radius;
        // A later plane that is nearer than the nearest is only an edge's tangent.
        bool is_new = is_sure && max(dot(n, first), dot(n, second)) < SAME_FACE && abs(near) > nearest;
        Wall wall = Wall(is_near && is_new ? gap : NO_GAP, vec4(n, dot(n, start) - gap),
                         vec4(confine(contact.velocity), contact.friction), contact.bounce);
        for (int k = 0; k < 3; k++) keep_nearer(walls[k], wall);
        nearest = tries == 3 ? contact.distance - 0.01 * law.radius : nearest;
        second = first;
        first = n;
        lift = unit(first + second) * (law.radius + min(travel, 2.0 * law.radius));
        tries = is_near && is_new ? tries : 0;
    }
}

void update(inout Point p) {
    GrainLaw law = grain_law;
    vec3 start = grains_position(p.index), velocity = grains_velocity(p.index);
    Wall none = Wall(NO_GAP, vec4(0.0), vec4(0.0), 0.0), walls[3] = Wall[3](none, none, none);
    if (grains_alive(p.index)) {
#define FEEL(k) feel(k, start, velocity, law, walls)
        FOR_EACH_COLLIDER_NEAR(FEEL, start - 4.5 * law.radius, start + 4.5 * law.radius)
    }
    p.plane0 = walls[0].plane;
    p.plane1 = walls[1].plane;
    p.plane2 = walls[2].plane;
    p.surface0 = walls[0].surface;
    p.surface1 = walls[1].surface;
    p.surface2 = walls[2].surface;
    p.bounces = vec3(walls[0].bounce, walls[1].bounce, walls[2].bounce);
    p.found = dot(vec3(lessThan(vec3(walls[0].gap, walls[1].gap, walls[2].gap), vec3(NO_GAP))), vec3(1.0));
}

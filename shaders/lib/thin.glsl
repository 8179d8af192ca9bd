// Colliders that are surfaces with no inside. A point's path is tried against them, so it keeps its side.

bool scene_is_thin(int collider) {
    SCENE_LOOK_UP;
    return SCENE_THIN;
}

// Points keep this far off, so that rounding cannot put them behind.
float scene_skin(vec3 p) { return 1e-4 + 1e-5 * length(p); }

#define SCENE_THIN_SURFACE(moves, velocity_at, surface) \
    if (moves) contact.velocity = velocity_at(p);       \
    contact.normal = unit(confine(contact.normal));     \
    contact.friction = surface.x;                       \
    contact.bounce = surface.y;

#define SCENE_THIN_CONTACT(signed_distance, carried, moves, velocity_at, surface)                 \
    contact.distance = signed_distance(moves ? carried(p, 1.0 - early / dt) : p, contact.normal); \
    SCENE_THIN_SURFACE(moves, velocity_at, surface)

#define SCENE_CROSSING(crossing, carried, moves, velocity_at, surface)                               \
    contact.distance = crossing(moves ? carried(start, 1.0 - start_early / dt) : start,              \
                                moves ? carried(p, 1.0 - early / dt) : p, scene_skin(p), contact.normal); \
    SCENE_THIN_SURFACE(moves, velocity_at, surface)

// How far a point that the last `scene_crossing` stopped can be moved and meet no other face, or -1.
float scene_thin_room = -1.0;

// An effect that is touched: see physics/obstacles/met.glsl.
#define SCENE_OBSTACLE(found)       \
    scene_obstacle_Met met = found; \
    scene_thin_room = met.room;     \
    contact = Contact(met.gap, unit(confine(met.normal)), met.stride / dt, met.surface.x, met.surface.y);
#define SCENE_OBSTACLE_CONTACT(nearest) SCENE_OBSTACLE(nearest(p, early / dt))
#define SCENE_OBSTACLE_CROSSING(crossing) \
    SCENE_OBSTACLE(crossing(scene_obstacle_Path(start, p, start_early / dt, early / dt, scene_skin(p))))
#define SCENE_OBSTACLE_CARRY(nearest) p += nearest(p, early / dt).stride * (early / dt);

// The first face on the way from `start` to p, each so many seconds before the end of the step.
// The distance is 0 if there is none.
Contact scene_crossing(int collider, vec3 start, float start_early, vec3 p, float early) {
    Contact contact = SCENE_NO_CONTACT;
    scene_thin_room = -1.0;
    SCENE_LOOK_UP;
    SCENE_CROSSINGS
    return contact;
}

// Where its point that was at p, `early` seconds before the end of the step, is at the end.
vec3 scene_carried(int collider, vec3 p, float early) {
    float when = 1.0 - early / dt;
    SCENE_LOOK_UP;
    SCENE_CARRIES
    return p;
}

// `scene_contact` without the thin ones, whose searches are slow to compile.
Contact scene_solid_contact(int collider, vec3 p, float early) {
    Contact contact = SCENE_NO_CONTACT;
    SCENE_LOOK_UP;
    SCENE_HIT_BOXES
    SCENE_SOLID_CONTACTS
    return contact;
}

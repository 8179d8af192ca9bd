// The scene's forces and colliders, for a kernel. The twin of kinescene/plugin/world.py.

#include "lib/response.glsl"
#include "lib/table.glsl"
#include "lib/tree.glsl"

// SCENE_COLLIDERS is their number. With a game's hit boxes it is a uniform, so that more need no new program.
// SCENE_SOME_COLLIDERS is the same up to 3, and always a constant.
uniform Scene scene;
uniform float scene_damping;
uniform float scene_kick;
#ifdef SCENE_DAMPERS
// The frame and the rate of forces that are off while that is absent.
uniform vec2 scene_dampers[SCENE_DAMPERS];

float scene_present_damping() {
    float total = scene_damping;
    for (int k = 0; k < SCENE_DAMPERS; k++)
        total += scene_frames_pose(int(scene_dampers[k].x), 0.5).is_present ? scene_dampers[k].y : 0.0;
    return total;
}
#define scene_damping scene_present_damping()
#define scene_kick kick_time(dt)
#endif

struct Contact {
    float distance;  // Negative inside the collider.
    vec3 normal;
    vec3 velocity;   // Of the collider's surface, with its `surface_velocity`.
    float friction;
    float bounce;
};

// A kernel that is short of samplers defines this first, to leave out those of the forces.
#ifndef SCENE_COLLIDERS_ONLY
// The sum of the forces, at the middle of the step.
vec3 scene_acceleration(Probe point) { return confine(scene_forces(point)); }
#endif

// How long to apply an acceleration so that drag comes out exact: (1 - e^(-k h)) / k.
float kick_time(float seconds) {
    float x = scene_damping * seconds;
    return seconds * (x < 0.02 ? 1.0 - x / 2.0 + x * x / 6.0 : (1.0 - exp(-x)) / x);
}

// FOR_EACH_COLLIDER(call) runs `call(k)` for each collider in turn. FOR_EACH_COLLIDER_NEAR may pass over
// those that lie outside a box, whose corners it works out afresh after each call.
#ifdef SCENE_LEAVES
#include "lib/collider_tree.glsl"
#ifdef SCENE_HIT_BOX_KIND
#include "lib/hit_box.glsl"
#endif

// Its kind; the first row of its values; 1 if a point can pass right through it, or -1 if it is hollow; and
// whether it kills.
ivec4 scene_entry(int collider) {
    bool exists = collider >= 0 && collider < SCENE_COLLIDERS;
    return exists ? texelFetch(scene_collider_table, 4 * SCENE_LEAVES + collider) : ivec4(-1, 0, 0, 0);
}

#define SCENE_SWEPT (scene_entry(collider).z > 0)
#define FOR_EACH_COLLIDER(call) for (int scene_k = 0; scene_k < SCENE_COLLIDERS; scene_k++) { call(scene_k); }
#define FOR_EACH_COLLIDER_NEAR(call, low, high) \
    for (int scene_k = -1; (scene_k = scene_next_collider(scene_k, low, high)) < SCENE_COLLIDERS;) \
        { call(scene_k); }
#else
int scene_next_collider(int after, vec3 low, vec3 high) { return after + 1; }

#define FOR_EACH_COLLIDER_NEAR(call, low, high) FOR_EACH_COLLIDER(call)
#endif

#define SCENE_CONTACT(signed_distance, moves, velocity_at, surface)                               \
    if (moves) contact.velocity = velocity_at(p);                                                 \
    contact.distance = signed_distance(moves ? p + contact.velocity * early : p, contact.normal); \
    contact.friction = surface.x;                                                                 \
    contact.bounce = surface.y;

// Only the part along the surface, which moves no shape and drops out of the swept tests.
#define SCENE_BELT(belt) contact.velocity += across(confine(belt), contact.normal);

const Contact SCENE_NO_CONTACT = Contact(1e30, vec3(0.0, 1.0, 0.0), vec3(0.0), 0.0, 0.0);

// What the tests in SCENE_CONTACTS and its like read.
#ifdef SCENE_LEAVES
#define SCENE_LOOK_UP ivec4 entry = scene_entry(collider)
#else
#define SCENE_LOOK_UP
#endif

#ifdef SCENE_HIT_BOX_KIND
#define SCENE_HIT_BOXES if (entry.x == SCENE_HIT_BOX_KIND) contact = scene_hit_box(entry.y, p, early);
#else
#define SCENE_HIT_BOXES
#endif

#ifdef SCENE_THIN
#include "lib/thin.glsl"
#else
#define scene_solid_contact scene_contact
#endif

// Collider 0 to SCENE_COLLIDERS - 1, as it stands `early` seconds before the end of the step.
Contact scene_contact(int collider, vec3 p, float early) {
    Contact contact = SCENE_NO_CONTACT;
    SCENE_LOOK_UP;
    SCENE_HIT_BOXES
    SCENE_CONTACTS
    return contact;
}

// A path that passes within this share of its own length counts as crossing the surface.
const float SCENE_SWEEP_TOLERANCE = 0.05;

// Also catches a point that crossed the surface on the way and came out behind. `push` is its acceleration.
Contact swept_contact(int collider, vec3 start, vec3 end, float seconds, vec3 push) {
#ifdef SCENE_THIN
    if (scene_is_thin(collider)) return scene_crossing(collider, start, seconds, end, 0.0);
#endif
    Contact contact = scene_solid_contact(collider, end, 0.0);
    if (SCENE_SWEPT) {
        // A hair further back, so that a point on the seam of two boxes meets their faces and not the crack.
        start -= unit(end - start) * (2e-5 + 4e-7 * length(start));
        Contact before = scene_solid_contact(collider, start, seconds);
        float closing = dot(before.velocity * seconds - (end - start), before.normal);
        float share = saturated(before.distance / max(closing, 1e-12)), early = seconds * (1.0 - share);
        vec3 crossing = mix(start, end, share);
        float gap = scene_solid_contact(collider, crossing, early).distance;
        bool crosses = closing > before.distance && gap < SCENE_SWEEP_TOLERANCE * closing;
        // In a crease, it may end deeper in another face than in the one that it slid along.
        if (crosses && before.distance > -1e-4 && before.distance - closing < contact.distance + 1e-4) {
            contact.distance = before.distance - closing;
            contact.normal = before.normal;
            // A point that meets the very edge of a face that it is pressed toward meets that face. So it
            // rides over the seam between flush boxes, and is not stopped by the side of the next.
            vec3 beyond = crossing - unit(across(before.normal, unit(push))) * (1.5 * distance(start, end));
            Contact top = scene_solid_contact(collider, beyond, early);
            float height = top.distance + dot(start - beyond + top.velocity * (seconds - early), top.normal);
            float agreement = dot(top.normal, before.normal);
            if (abs(height - before.distance * agreement) < 1e-4 && agreement < 0.9999
                && -dot(push, top.normal) > 0.5 * length(push)) {
                contact.distance = height + dot(end - start - top.velocity * seconds, top.normal);
                contact.normal = top.normal;
            }
        }
    }
    return contact;
}

Contact swept_contact(int collider, vec3 start, vec3 end, float seconds) {
    return swept_contact(collider, start, end, seconds, vec3(0.0));
}

// The hardest blow that a point took, or the first from a collider that kills.
struct SceneImpact {
    vec3 position;
    float since;     // Seconds from then to the end of the step.
    float strength;  // The change of velocity; 0 if it hit nothing.
    bool kills;
};

// `push` is the acceleration that the point had on the way.
void scene_bounce(Contact contact, bool kills, vec3 push, inout vec3 position, inout vec3 velocity,
                  float seconds, inout SceneImpact worst) {
    if (contact.distance >= 0.0) return;
    vec3 relative = velocity - contact.velocity;
    float depth = -contact.distance, closing = max(-dot(relative, contact.normal), 1e-12);
    // Go back to the impact, v² = closing² - 2 a depth, or each bounce would gain energy.
    float pressing = clamp(-dot(push, contact.normal), 0.0, closing * closing / (2.0 * depth));
    float impact = sqrt(max(closing * closing - 2.0 * pressing * depth, 0.0));
    float since = min(2.0 * depth / (closing + impact), seconds);
    float impulse = closing + max(contact.bounce * impact - pressing * since, 0.0);
    float lift = depth + max(contact.bounce * impact - pressing * since / 2.0, 0.0) * since;
    lift += kills ? 1e-3 : 0.0;  // So that offspring, which it spares at their birth, start clear of it.
    EngineResponse response = engineRespond(contact.normal, relative, contact.friction, impulse, lift,
                                            min(depth / closing, seconds));
    float strength = length(response.kick);
    if (worst.kills ? kills && since > worst.since : kills || strength > worst.strength)
        worst = SceneImpact(position + (push * since / 2.0 - velocity) * since, since, strength, kills);
    position += confine(response.shift);
    velocity += confine(response.kick);
}

void bounce_off(Contact contact, vec3 push, inout vec3 position, inout vec3 velocity, float seconds) {
    SceneImpact unheard = SceneImpact(position, 0.0, 0.0, false);
    scene_bounce(contact, false, push, position, velocity, seconds, unheard);
}

// In a hollow, a bounce off one wall or a slide along it may end beyond another.
void scene_keep_within(int collider, inout vec3 position) {
    if (SCENE_HOLLOW(collider)) {
        Contact wall = scene_solid_contact(collider, position, 0.0);
        position -= confine(wall.normal * min(wall.distance, 0.0));
    }
}

#define SCENE_SLACK (SCENE_SWEEP_TOLERANCE * distance(start, position))
#define SCENE_ALONG_THE_PATH(call) \
    FOR_EACH_COLLIDER_NEAR(call, min(start, position) - SCENE_SLACK, max(start, position) + SCENE_SLACK)

#if SCENE_SOME_COLLIDERS > 1 || defined(SCENE_THIN)
#define SCENE_HAS_CREASES
#include "lib/crease.glsl"

// One collider may push a point into another, so it goes round them until none has. It bounces only in the
// first rounds. If it has found no place by the retreat, it gives up its flight and is only pushed clear.
const int SCENE_BOUNCING_ROUNDS = 4, SCENE_RETREAT = 8, SCENE_ROUNDS = 12;

struct SceneRound {
    int number;
    float tolerance;  // Rounding may leave a point this deep.
    float room;       // How much further it can be moved and be clear of the colliders tried so far.
    bool has_hit, is_struck;
    int thin;         // The last thin collider that it has hit, or -1.
};

// Take a move from `was` to `position` out of the room.
void scene_use_room(inout SceneRound lap, vec3 start, vec3 was, vec3 position) {
    lap.room -= distance(was, position);
#ifdef SCENE_LEAVES
    // The tree has passed over whatever lies outside the box of the path.
    float slack = SCENE_SWEEP_TOLERANCE * distance(start, was);
    if (distance(position, clamp(position, min(start, was), max(start, was))) > slack) lap.room = -1.0;
#endif
}

void scene_meet(int collider, vec3 start, vec3 push, inout vec3 position, inout vec3 velocity, float seconds,
                inout SceneImpact worst, inout SceneCrease crease, inout SceneRound lap) {
    Contact contact = swept_contact(collider, start, position, seconds, push);
    if (contact.distance < (lap.number == 0 ? 0.0 : -lap.tolerance)) {
        bool kills = SCENE_KILLS(collider);
        float gap = contact.distance - dot(position - start, contact.normal) - (kills ? 1e-3 : 0.0);
        SceneFace face = SceneFace(collider, contact.normal, gap, contact.velocity, contact.friction);
#ifdef SCENE_THIN
        if (scene_is_thin(collider)) {  // Each of its faces counts, and the way past one may cross another.
            face.collider += SCENE_COLLIDERS * (lap.number + 1);
            lap.room = min(lap.room, scene_thin_room);
            lap.thin = collider;
        }
#endif
        scene_remember(crease, face);
        contact.bounce *= float(lap.number < SCENE_BOUNCING_ROUNDS);
        // Blows come one after another: a first hard one, or any whose rebound outlasts a step of the forces.
        float closing = dot(contact.velocity - velocity, contact.normal);
        float hardness = closing * max(contact.bounce, lap.number == 0 ? 0.5 : 0.0);
        lap.is_struck = lap.is_struck || hardness > length(push) * seconds;
        lap.has_hit = true;
        vec3 was = position;
        scene_bounce(contact, kills, push, position, velocity, seconds, worst);
        scene_keep_within(collider, position);
        scene_use_room(lap, start, was, position);
    }
    lap.room = min(lap.room, max(contact.distance, 0.0) + lap.tolerance);
}

void scene_go_round(vec3 start, vec3 push, inout vec3 position, inout vec3 velocity, float seconds,
                    inout SceneImpact worst) {
    SceneCrease crease = SceneCrease(SCENE_NO_FACE, SCENE_NO_FACE, SCENE_NO_FACE);
    SceneRound lap = SceneRound(0, 1e-5 + 4e-7 * length(start), 0.0, false, false, -1);
    vec3 flown = position, flying = velocity;  // As it came, or as its last blow left it.
    float slack = SCENE_SLACK;
    do {
        if (lap.number == SCENE_RETREAT && scene_began_clear(crease, seconds, slack)) {
            position = flown = start;
            velocity = flying = confine(crease.newest.velocity);
        }
        lap = SceneRound(lap.number, lap.tolerance, 1e30, false, false, lap.thin);
#define SCENE_MEET(k) scene_meet(k, start, push, position, velocity, seconds, worst, crease, lap)
        SCENE_ALONG_THE_PATH(SCENE_MEET)
        // Among more faces than are remembered, solving afresh from its flight could go in circles.
        if (lap.is_struck || lap.number >= SCENE_BOUNCING_ROUNDS) {
            flown = position;
            flying = velocity;
        }
        if (lap.has_hit && !lap.is_struck && crease.older.collider >= 0) {
            vec3 was = position;
            scene_lodge(crease, start, flown, flying, seconds, position, velocity);
            scene_use_room(lap, start, was, position);
        }
        lap.number++;
    } while (lap.room < 0.0 && lap.number < SCENE_ROUNDS);
#ifdef SCENE_THIN
    // With no place found, the one that it began at is at least on the right side.
    if (lap.room < 0.0 && lap.thin >= 0) {
        position = confine(scene_carried(lap.thin, start, seconds));
        velocity = (position - start) / max(seconds, 1e-9);
    }
#endif
}
#endif

// Bounce a point that went from `start` to `position` in the last `seconds` of the step.
SceneImpact collide(vec3 start, inout vec3 position, inout vec3 velocity, float seconds) {
    vec3 push = (velocity * seconds - (position - start)) * (2.0 / max(seconds * seconds, 1e-12));
    SceneImpact worst = SceneImpact(position, 0.0, 0.0, false);
#define BOUNCE_OFF(k)                                                                                 \
    scene_bounce(swept_contact(k, start, position, seconds, push), SCENE_KILLS(k), push, position, \
                 velocity, seconds, worst);                                                        \
    scene_keep_within(k, position)
#ifdef SCENE_HAS_CREASES
    scene_go_round(start, push, position, velocity, seconds, worst);
#else
    SCENE_ALONG_THE_PATH(BOUNCE_OFF)
#endif
    return worst;
}

#if defined(POINT_MOVES) && !defined(SCENE_COLLIDERS_ONLY)
// Drift-kick-drift Verlet: second order, and exact for a constant force.
void fly(inout Point p, vec3 extra, float seconds, float kick) {
    p.position += p.velocity * (seconds / 2.0);
    Probe middle = probe(p);
    middle.age += seconds / 2.0;
    p.velocity += (scene_acceleration(middle) + confine(extra)) * kick;
    p.position += p.velocity * (seconds / 2.0);
}

// Move a point through the last `seconds` of the step. `extra` is a further acceleration.
void advance(inout Point p, vec3 extra, float seconds) {
    vec3 start = p.position;
    fly(p, extra, seconds, kick_time(seconds));
    collide(start, p.position, p.velocity, seconds);
}

// Move a point through the whole step.
void advance(inout Point p, vec3 extra) {
    vec3 start = p.position;
    fly(p, extra, dt, scene_kick);
    collide(start, p.position, p.velocity, dt);
}
#endif

// Keeps a point, and the edges and faces round it, `thickness` clear of the colliders.
//
// Each part is looked at while it is still outside, and may not cross the collider's tangent plane there in
// the rest of the substep, so nothing tunnels. Every corner finds the same contact and takes its own share.
// The file that includes this gives `wedge_count(p)`, and `wedge(p, k)`: the other corners of a triangle.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"
#include "cloth/substep.glsl"

uniform Skin skin;
uniform int substeps_left;  // At the first repetition, and counting that one.
uniform Constant sharp_colliders;  // A bit for each that may come between the points.

const int HALVINGS = 7;

struct Spot {
    vec3 position;  // At the moment of the look.
    vec3 velocity;
};

struct Look {
    int collider;
    float ahead;  // Seconds from its moment to the end of the substep.
    float early;  // And to the end of the step.
};

Spot spot_of(int index, Look look) {
    return Spot(self_position(index) - self_velocity(index) * look.ahead, self_velocity(index));
}

Contact contact_at(vec3 position, Look look) { return scene_contact(look.collider, position, look.early); }

// `share` is how much of the spot's correction falls to this point. `response` sums its contacts so far.
void resolve(Point p, Spot spot, Contact contact, float share, Look look, inout EngineResponse response) {
    float closing = dot(contact.velocity - spot.velocity, contact.normal);
    float overlap = skin.thickness - contact.distance + closing * look.ahead;
    // Under a great load every corner gives way in full, so that half of the gap is always left.
    share = max(share, 1.0 - 0.5 * skin.thickness / max(overlap, 1e-9));
    // An earlier contact may have done the same work already.
    float depth = max(overlap * share - dot(response.shift, contact.normal), 0.0) * float(overlap > 0.0);
    // Only the approach is cancelled, so cloth that starts inside a collider does not shoot out.
    float impulse = clamp(closing * share - dot(response.kick, contact.normal), 0.0, depth / substep);
    EngineResponse own = engineRespond(contact.normal, p.velocity + response.kick - contact.velocity,
                                       sqrt(skin.friction * contact.friction), impulse, depth, substep);
    response = EngineResponse(response.shift + confine(own.shift), response.kick + confine(own.kick));
}

// Moving each corner by weight / Σ weight² is the least that moves the spot by 1.
float share_of(vec3 weights) { return min(weights.x / dot(weights, weights), 1.0); }

// Bisects for the place along an edge where the distance stops falling.
void meet_edge(Point p, Spot own, Spot other, Look look, inout EngineResponse response) {
    vec3 edge = other.position - own.position;
    float along = 0.5, stride = 0.25;
    Contact contact;
    for (int k = 0; k < HALVINGS; k++, stride /= 2.0) {
        contact = contact_at(own.position + edge * along, look);
        along -= k < HALVINGS - 1 ? sign(dot(contact.normal, edge)) * stride : 0.0;
    }
    if (abs(dot(contact.normal, unit(edge))) > 0.7) return;
    contact.normal = unit(across(contact.normal, unit(edge)));
    Spot spot = Spot(own.position + edge * along, mix(own.velocity, other.velocity, along));
    resolve(p, spot, contact, share_of(vec3(1.0 - along, along, 0.0)), look, response);
}

// Walks downhill from a face's middle, in ever shorter strides, to the place that is nearest.
void meet_face(Point p, Spot own, Spot b, Spot c, Look look, inout EngineResponse response) {
    mat3 sides = mat3(c.position - b.position, own.position - c.position, b.position - own.position);
    mat3 corners = mat3(vec3(0.0), sides[2], -sides[1]);
    vec3 area = cross(sides[1], sides[2]), normal = unit(area), weights = vec3(1.0 / 3.0);
    float stride = 0.3;
    Contact contact;
    for (int k = 0; k < HALVINGS; k++, stride *= 0.6) {
        contact = contact_at(own.position + corners * weights, look);
        vec3 downhill = unit(cross(normal, contact.normal) * sides);  // In weights.
        weights = max(weights + downhill * (k < HALVINGS - 1 ? stride : 0.0), 0.0);
        weights /= weights.x + weights.y + weights.z;
    }
    float facing = dot(contact.normal, normal);
    if (abs(facing) < 0.7) return;
    contact.normal = normal * sign(facing);
    Spot spot = Spot(own.position + corners * weights, mat3(own.velocity, b.velocity, c.velocity) * weights);
    resolve(p, spot, contact, share_of(weights), look, response);
}

void meet_wedges(Point p, Spot own, Contact at_own, Look look, inout EngineResponse response) {
    for (int k = 0; k < wedge_count(p); k++) {
        ivec2 corners = wedge(p, k);
        Spot b = spot_of(corners.x, look), c = spot_of(corners.y, look);
        vec3 edge = b.position - own.position, normal_b = contact_at(b.position, look).normal;
        float slack = 0.02 * length(edge);
        if (dot(at_own.normal, edge) < -slack && dot(normal_b, edge) > slack)
            meet_edge(p, own, b, look, response);
        bool is_face = !is_2d && corners.x != p.index && corners.y != p.index && corners.x != corners.y;
        // Only something pointed can come between the edges, and it shows each corner another side.
        vec3 normal_c = contact_at(c.position, look).normal;
        float alike = max(max(dot(at_own.normal, normal_b), dot(at_own.normal, normal_c)),
                          dot(normal_b, normal_c));
        if (is_face && alike < 0.98) meet_face(p, own, b, c, look, response);
    }
}

// If a large ball fits under the surface here, it is too flat to come between the points.
bool is_blunt(Spot own, Contact contact, Look look) {
    vec3 middle = own.position - contact.normal * (contact.distance + skin.blunt_radius);
    float depth = -contact_at(middle, look).distance;
#ifdef SCENE_THIN
    depth = scene_is_thin(look.collider) ? -depth : depth;
#endif
    return depth > 0.98 * skin.blunt_radius;
}

float seconds_after() { return float(substeps_left - 1 - repetition) * substep; }

// The latest moment at which the point cannot yet have used up half of the gap.
Look look_at(int collider, Point p) {
    float after = seconds_after();
    Contact before = scene_contact(collider, p.position - p.velocity * substep, after + substep);
    float safe = 0.5 * skin.thickness / max(distance(p.velocity, before.velocity), 1e-9);
    float ahead = max(substep - safe, 0.0);
    return Look(collider, ahead, after + ahead);
}

void meet(int collider, Point p, bool with_wedges, inout EngineResponse response) {
    Look look = look_at(collider, p);
    Spot own = Spot(p.position - p.velocity * look.ahead, p.velocity);
    Contact contact = contact_at(own.position, look);
    resolve(p, own, contact, 1.0, look, response);
    float reach = skin.thickness + skin.longest_edge + distance(p.velocity, contact.velocity) * look.ahead;
    if (with_wedges && contact.distance < reach) {
        if (!is_blunt(own, contact, look)) meet_wedges(p, own, contact, look, response);
    }
}

#ifdef SCENE_THIN
// One tangent plane may not be enough in a hollow. A point that would still cross a face waits on its side.
void stay_in_front(int collider, Point p, vec3 start, inout EngineResponse response) {
    if (!scene_is_thin(collider)) return;
    float after = seconds_after();
    Contact face = scene_crossing(collider, start, after + substep, p.position + response.shift, after);
    if (face.distance >= 0.0) return;
    response.shift = start + confine(face.velocity) * substep - p.position;
    response.kick += face.normal * max(dot(face.velocity - p.velocity - response.kick, face.normal), 0.0);
}
#endif

void update(inout Point p) {
    EngineResponse response = EngineResponse(vec3(0.0), vec3(0.0));
    vec3 start = p.position - p.velocity * substep;
    float margin = skin.thickness + skin.longest_edge + distance(start, p.position);  // As `reach` in `meet`.
    vec3 low = min(start, p.position) - margin, high = max(start, p.position) + margin;
#define MEET(k) meet(k, p, (sharp_colliders >> min(k, 30) & 1) != 0, response)
    FOR_EACH_COLLIDER_NEAR(MEET, low, high)
    // Once more, for points that one collider pushed into another.
#define MEET_AGAIN(k) meet(k, p, false, response)
    if (SCENE_SOME_COLLIDERS > 1) { FOR_EACH_COLLIDER_NEAR(MEET_AGAIN, low, high) }
#ifdef SCENE_THIN
#define STAY_IN_FRONT(k) stay_in_front(k, p, start, response)
    FOR_EACH_COLLIDER_NEAR(STAY_IN_FRONT, low, high)
#endif
    if (has(p.state, PINNED)) return;
    p.position += response.shift;
    p.velocity += response.kick;
}

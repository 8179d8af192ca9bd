// Keeps or finds the manifold of each pair of parts.
#define SCENE_COLLIDERS_ONLY
#include "physics/shapes/part.glsl"
#include "physics/narrow/search.glsl"
#include "physics/narrow/manifold.glsl"
#include "physics/broad/pairs.glsl"
#include "physics/broad/sleep.glsl"
#include "physics/narrow/mesh/pair.glsl"
#include "physics/narrow/field/deformation.glsl"

uniform Points sweep;
uniform Points links;
uniform int pages_at, part_count;
uniform float substep;
uniform Constant has_deforming;

// The row that held this pair in the last step, or -1.
int earlier_row(Traits owner, int a, int b) {
    int found = -1, end = min(int(links_end_row(owner.first_page + owner.pages - 1)), self_count);
    for (int row = int(links_first_row(owner.first_page)); row < end; row++)
        if (int(self_a(row)) == a && int(self_b(row)) == b) found = row;
    return found;
}

// The points go with the smaller part. A round one counts as smaller, as they
// must not be left behind when it rolls.
float anchoring_size(int id) {
    int kind = int(pose_kind(id));
    return (id < part_count ? traits_of(id).radius : pose_radius(id)) * (is_round(kind) ? 0.5 : 1.0);
}

// How far a's surface has moved against b's in the last step.
float last_drift(Part a, Part b, Manifold before, Manifold after) {
    float turn = 2.0 * length(quaternion_product(motion_turn(a.body), conjugate(motion_turn(b.body))).xyz);
    float slide = length(after.offset - before.offset - swept_by(motion_turn(b.body), before.offset));
#ifdef wobble_HAS_stretch
    turn += length(wobble_stretch(a.body) - wobble_stretch(b.body))
        + length(wobble_shear(a.body) - wobble_shear(b.body));
#endif
    return slide + turn * (a.radius + distance(a.position, pose_position(a.body)));
}

// A collider that moves or changes, or a body that has been put somewhere, has no past to go by.
bool has_past(Part part) {
    return motion_state(part.body) < PLACED && (part.id < part_count || sweep_calm(part.id) > 0.0);
}

Patch patch_between(Part a, Part b, float size, float margin) {
#ifdef facets_HAS_mesh
    ivec2 facet = facet_between(a.id, b);
    if (facet.x > 0) {
        Patch region = empty_patch(margin, size);
        region.normal = facets_normal(facet.y);
        region.points = vec4[](facets_point0(facet.y), facets_point1(facet.y), facets_point2(facet.y),
                              facets_point3(facet.y));
        return region;
    }
#endif
    return swept_patch(a, b, size, margin);
}

Manifold fresh_manifold(Part a, Part b, float size, float margin) {
    Patch region = patch_between(a, b, size, margin);
    drop_repeats(region, size);
    Manifold m;
    m.normal = region.normal;
    m.offset = pose_position(a.body) - pose_position(b.body);
    for (int i = 0; i < 4; i++) {
        m.arms[i] = region.points[i].xyz;
        m.gaps[i] = region.points[i].w;
    }
    if (has_compounds) for (int i = 0; i < 4; i++) m.arms[i] += a.position - pose_position(a.body);
    return m;
}

void store(inout Point p, Manifold m) {
    m.gaps = mix(m.gaps, vec4(NO_POINT), greaterThan(m.gaps, vec4(NO_POINT / 2.0)));
    p.normal = m.normal;
    p.offset = m.offset;
    p.point0 = vec4(m.arms[0], m.gaps[0]);
    p.point1 = vec4(m.arms[1], m.gaps[1]);
    p.point2 = vec4(m.arms[2], m.gaps[2]);
    p.point3 = vec4(m.arms[3], m.gaps[3]);
}

void update(inout Point p) {
    ivec2 pair = pair_in_row(p.index);
    int owner = table_PageOwner(pages_at, pair.x).part;
    bool owner_is_a = anchoring_size(owner) <= anchoring_size(pair.y);
    Part a = part_of(owner_is_a ? owner : pair.y), b = part_of(owner_is_a ? pair.y : owner);
    int earlier = earlier_row(traits_of(owner), a.id, b.id), row = max(earlier, 0);
#ifdef facets_HAS_mesh
    // A facet may have been given to another direction.
    ivec2 facet = facet_between(a.id, b);
    earlier = facet.x > 0 && dot(self_normal(row), facets_normal(facet.y)) < SAME_AS_BEFORE ? -1 : earlier;
#endif
    float size = min(traits_of(a.id).size, traits_of(b.id).size), margin = MARGIN * size;
#ifdef wobble_HAS_stretch
    margin *= 4.0;
#endif
    // Wide enough to see whatever the pair can reach within the step, so nothing tunnels.
    vec3 sliding =
        a.velocity - b.velocity - (b.kind == SPHERE ? vec3(0.0) : cross(b.spin, a.position - b.position));
    float travel =
        (length(sliding) + length(b.spin) * a.radius * float(b.kind != SPHERE)) * dt + turning_travel(a, dt);
    if (has_deforming) travel += fastest_deformation(a, b) * dt;
    float leeway = max(sweep_leeway(a.id), sweep_leeway(b.id));
    bool is_dormant = sleeps(a.body, a.velocity, a.spin) && sleeps(b.body, b.velocity, b.spin);
    // Nor is there anything to solve where a body is held still, and the other cannot move either.
    is_dormant = is_dormant || inverse_mass_of(a.body) + inverse_mass_of(b.body) == 0.0;

    // Two parts that have hardly moved keep their points. Picked afresh, those can flip between two sets
    // for ever, and each flip is a kick.
    Manifold before = manifold_of(row), m = moved(before, a.id, b.id);
    p.drift = self_drift(row) + last_drift(a, b, before, m);
    bool can_keep = is_dormant || (!is_round(a.kind) && p.drift + travel < MARGIN * size);
    if (earlier < 0 || !can_keep || !has_past(a) || !has_past(b)) {
        m = fresh_manifold(a, b, size, margin + travel + leeway);
        p.drift = 0.0;
    }
    store(p, m);

    float gap = min(min(m.gaps.x, m.gaps.y), min(m.gaps.z, m.gaps.w));
    bool is_news =
        earlier < 0 || self_state(row) == APART || max(motion_state(a.body), motion_state(b.body)) > AWAKE;
    bool is_imminent = is_news && gap < 3.0 * travel * substep / dt + 0.001 * size;
    p.state = gap > NO_POINT / 2.0 ? APART : is_dormant ? DORMANT : is_imminent ? IMMINENT : WAITING;
    p.a = float(a.id);
    p.b = float(b.id);
    p.earlier = motion_state(body_of(owner)) < PLACED ? float(earlier) : -1.0;
    p.friction = sqrt(a.friction * b.friction);
    p.bounce = max(a.bounce, b.bounce);
    p.belt = pose_belt(a.id) - pose_belt(b.id);
}

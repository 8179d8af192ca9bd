// The second half of a substep: the odd blocks, shear and bending, tethers, and colliders.
#define POSITION self_position
#define STATE self_state
#include "lib/scene.glsl"
#include "cloth/block.glsl"
#include "cloth/sheet.glsl"

uniform Constant tethered;
uniform vec3 soft_shares;  // Of the error that one pass corrects: shear, bending across, bending down.
uniform float tether_slack, thickness, friction;
uniform int substeps;

vec3 soft_link(Point p, ivec2 cell, ivec2 reach, bool whole, float share) {
    vec3 link = self_position(index_of(cell + reach)) - p.position;
    float strain = 1.0 - length(spacing * vec2(reach)) * inversesqrt(max(dot(link, link), 1e-20));
    return link * (strain * share * float(whole && on_sheet(cell + reach)));
}

vec3 shear_and_bending(Point p, ivec2 cell) {
    vec3 shift = vec3(0.0);
    for (int k = 0; k < 4; k++) {
        ivec2 diagonal = ivec2(k & 1, k >> 1) * 2 - 1;
        shift += soft_link(p, cell, diagonal, square_is_whole(cell + min(diagonal, 0)), soft_shares.x);
        int axis = k >> 1, bit = TORN_RIGHT << axis;
        ivec2 along = ivec2(1 - axis, axis), reach = along * 2 * diagonal.x, first = cell + min(reach, 0);
        shift +=
            soft_link(p, cell, reach, !torn(first, bit) && !torn(first + along, bit), soft_shares[1 + axis]);
    }
    return shift;
}

// A long-range attachment: no point may be further from a pin than it is on the flat cloth.
vec3 tether(vec3 position, float anchor, float reach) {
    vec3 link = self_position(int(anchor)) - position;
    float strain = 1.0 - reach * tether_slack * inversesqrt(max(dot(link, link), 1e-20));
    return link * max(strain, 0.0) * float(has(self_state(int(anchor)), PINNED));
}

void rest_on(Contact contact, inout Point p) {
    float depth = max(thickness - contact.distance, 0.0);
    vec3 relative = p.velocity - contact.velocity, sliding = across(relative, contact.normal);
    // Only the approach is cancelled, so cloth that starts inside a collider does not shoot out.
    float impulse = clamp(-dot(relative, contact.normal), 0.0, depth / substep);
    vec3 lost = limited(sliding, sqrt(friction * contact.friction) * impulse);
    p.position += confine(contact.normal * depth - lost * substep);
    p.velocity += confine(contact.normal * impulse - lost);
}

void update(inout Point p) {
    ivec2 cell = cell_of(p.index), corner = (cell + 1) & 1;
    Point moved = p;
    float time_left = float(substeps - 1 - repetition) * substep;
    vec3 shift = solve_block(load_block(cell - corner), corner);
    if (tethered) {
        shift += tether(p.position + shift, p.tethers.x, p.tethers.y);
        shift += tether(p.position + shift, p.tethers.z, p.tethers.w);
    }
    moved.position += shift;
    // Soft links act on velocity alone. Moving the point as well, on top of its block, would overshoot.
    moved.velocity += (shift + shear_and_bending(p, cell)) / substep;
#define REST_ON(k) rest_on(scene_contact(k, moved.position, time_left), moved)
#define REST_ON_ALL FOR_EACH_COLLIDER_NEAR(REST_ON, moved.position - thickness, moved.position + thickness)
    REST_ON_ALL
    // Once more, for points that one collider pushed into another.
    if (COLLIDER_COUNT > 1) { REST_ON_ALL }
    moved.velocity += p.push * (time_left > 0.0 ? substep : 0.0);
    if (!has(p.state, PINNED)) p = moved;
}

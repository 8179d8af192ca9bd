// Once a step: tearing, pins, the mouse, and the acceleration that the substeps will apply.
#define POSITION self_position
#define STATE self_state
#include "lib/scene.glsl"
#include "cloth/sheet.glsl"

uniform vec2 spacing;
uniform vec3 top_left, rightward, downward;
uniform vec4 pin_moves[32];  // An offset from the rest place, and whether the pin still holds.
uniform PerPoint wind;
uniform float substep, tear_strain, air_drag, skin_drag, grab_radius;
uniform int grab;  // 0 released, 1 just pressed, 2 held.
uniform vec3 ray_origin, ray_direction;

int tear(ivec2 cell, vec3 position, int axis) {
    vec3 next = self_position(index_of(cell + ivec2(1 - axis, axis)));
    return distance(next, position) > spacing[axis] * (1.0 + tear_strain) ? TORN_RIGHT << axis : 0;
}

// Pressure along the normal and a little friction along the cloth, both as speed squared.
// Each is solved implicitly, so that no gale can overshoot.
vec3 air_push(Point p, ivec2 cell) {
    vec3 air = finite_or_zero(wind(probe(p))) - p.velocity, normal = normal_at(cell);
    vec2 rates = vec2(air_drag, skin_drag) * length(air);
    rates /= 1.0 + rates * dt;
    return rates.x * normal * dot(air, normal) + rates.y * across(air, normal);
}

// `hold` is the point's offset from the mouse's ray, and its distance along it; 0 if it is not held.
vec3 mouse_pull(inout Point p) {
    vec3 offset = across(p.position - ray_origin, ray_direction);
    if (grab == 0) p.hold = vec4(0.0);
    if (grab == 1 && length(offset) < grab_radius)
        p.hold = vec4(offset, dot(p.position - ray_origin, ray_direction));
    vec3 target = ray_origin + ray_direction * p.hold.w + p.hold.xyz;
    return p.hold.w > 0.0 ? 0.5 * (target - p.position - 2.0 * p.velocity * dt) / (dt * dt) : vec3(0.0);
}

void update(inout Point p) {
    ivec2 cell = cell_of(p.index);
    vec4 pin = pin_moves[max(int(p.pin), 0)];
    bool pinned = p.pin >= 0.0 && pin.w > 0.0;
    int tears_now = tears ? tear(cell, p.position, 0) | tear(cell, p.position, 1) : 0;
    p.state = float(int(p.state) & ~PINNED | tears_now | (pinned ? PINNED : 0));
    vec3 push = scene_acceleration(probe(p)) * (scene_kick / dt) + air_push(p, cell) + mouse_pull(p);
    vec3 target = top_left + rightward * float(cell.x) + downward * float(cell.y) + pin.xyz;
#ifdef POINT_HAS_lead
    target += p.lead;
#endif
    p.push = pinned ? vec3(0.0) : confine(push);
    p.velocity = pinned ? confine(target - p.position) / dt : p.velocity + p.push * substep;
}

// Once a step: pins, the mouse, and the acceleration that the substeps will apply.
#include "lib/scene.glsl"
#include "cloth/state.glsl"

uniform vec4 pin_moves[32];  // An offset from the rest place, and whether the pin still holds.
uniform PerPoint wind;
uniform float substep, air_drag, skin_drag, grab_radius;
uniform int grab;  // 0 released, 1 just pressed, 2 held.
uniform vec3 ray_origin, ray_direction;

// The scene's forces with their drag taken out. The substeps apply that, so cloth at rest keeps its weight.
vec3 steady_push(Point p) {
    return (scene_acceleration(probe(p)) + p.velocity * scene_damping) * (kick_time(substep) / substep);
}

// Pressure along the normal and a little friction along the cloth, both as speed squared.
// Each is solved implicitly, so that no gale can overshoot.
vec3 air_push(Point p, vec3 normal) {
    vec3 air = finite_or_zero(wind(probe(p))) - p.velocity;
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

void apply_loads(inout Point p, vec3 normal) {
    vec4 pin = pin_moves[max(int(p.pin), 0)];
    bool pinned = p.pin >= 0.0 && pin.w > 0.0;
    p.state = float(int(p.state) & ~PINNED | (pinned ? PINNED : 0));
    vec3 push = steady_push(p) + air_push(p, normal) + mouse_pull(p);
    vec3 target = p.rest + pin.xyz;
#ifdef POINT_HAS_lead
    target += p.lead;
#endif
    p.push = pinned ? vec3(0.0) : confine(push);
    p.drag = scene_damping * kick_time(substep);
    p.velocity = pinned ? confine(target - p.position) / dt : p.velocity;
}

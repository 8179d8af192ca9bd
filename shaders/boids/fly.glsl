#include "lib/pose.glsl"
#include "lib/scene.glsl"

uniform Points urges;
uniform Grid near;
uniform Constant wraps;
uniform Flight flight;
uniform MouseFear mouse;

vec3 turn_from(Contact contact, vec3 velocity) {
    float urgency = saturated(1.0 - contact.distance / flight.look_ahead);
    float approach = max(-dot(unit(velocity), contact.normal), 0.0);
    // Pushing along the surface as well as off it takes a member round, not just back.
    return (contact.normal * (urgency + approach) + unit(across(velocity, contact.normal)) * approach)
        * urgency;
}

vec3 in_bounds_frame(vec3 p) { return frame_turned(frame_undone(flight.turn), p - flight.origin); }

vec3 steering(Point p) {
    vec3 total = urges_steering(near_place_of(p.index, p.position))
        + flight.goal_pull * unit(flight.goal - p.position);
    if (!wraps) {
        vec3 own = in_bounds_frame(p.position);
        vec3 excess = max(own - (flight.high - flight.margin), 0.0)
            - max(flight.low + flight.margin - own, 0.0);
        total -= frame_turned(flight.turn, excess) * flight.top_speed * flight.top_speed
            / (flight.margin * flight.margin);
    }
#define AVOID(k) total += flight.avoidance * turn_from(scene_contact(k, p.position, dt), p.velocity)
    FOR_EACH_COLLIDER_NEAR(AVOID, p.position - flight.look_ahead, p.position + flight.look_ahead)
    vec3 from_mouse = across(p.position - mouse.origin, mouse.direction);
    return confine(total
                   + mouse.strength * unit(from_mouse) * max(1.0 - length(from_mouse) / mouse.radius, 0.0));
}

void update(inout Point p) {
    vec3 start = p.position, old = p.velocity;
    vec3 wanted = old + steering(p) * dt + scene_acceleration(probe(p)) * scene_kick;
    p.velocity = (dot(wanted, wanted) > 1e-20 ? unit(wanted) : unit(old))
        * clamp(length(wanted), flight.least_speed, flight.top_speed);
    p.position += (old + p.velocity) * (dt / 2.0);
    collide(start, p.position, p.velocity, dt);
    vec3 sides = flight.high - flight.low;
    if (wraps)
        p.position -= frame_turned(
            flight.turn, sides * floor((in_bounds_frame(p.position) - flight.low) / max(sides, 1e-9)));
    // A level turn leans so that tan(bank) = sideways acceleration / g.
    float swerve = dot(p.velocity - old, unit(cross(vec3(0.0, 1.0, 0.0), old))) / dt;
    p.bank = mix(p.bank, is_2d ? 0.0 : atan(swerve / 9.8), min(8.0 * dt, 1.0));
    p.phase = fract(p.phase + flight.flap_rate * dt * (0.8 + 0.4 * random(p.index, 7)));
}

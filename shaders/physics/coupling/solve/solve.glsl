// One substep for each contact between two effects. The file that includes this gives `spot_of`.
#include "physics/solve/contact_law.glsl"

uniform float substep;

// `free` is the velocity of a against b with no impulse from this contact. Coulomb's law bounds the friction.
vec3 pushed(vec3 impulse, vec3 free, mat3 mobility, Spot spot, float least) {
    vec3 n = spot.normal, friction = across(impulse, n);
    float load = dot(impulse, n), along = dot(n, mobility * n);
    load = max(load + (least - dot(n, free + mobility * impulse)) / along, 0.0);
    float sliding = sliding_mobility(transpose(tangents_of(n)) * mobility * tangents_of(n));
    friction -= across(free + mobility * (n * load + friction), n) / sliding;
    friction = limited(friction, spot.friction * load);
    load = max(load + (least - dot(n, free + mobility * (n * load + friction))) / along, 0.0);
    return n * load + limited(friction, spot.friction * load);
}

Rebound rebound_at(Point p, Spot spot, float speed, float along) {
    vec3 n = spot.normal;
    bool hits = p.impulse == vec3(0.0) ? spot.gap + speed * substep < 0.0 : p.rebound > 0.0;
    float whole = dot(n, (spot.a.mobility / spot.a.sharing + spot.b.mobility / spot.b.sharing) * n);
    Rebound last = Rebound(p.rebound, speed, p.energy, along / max(whole, 1e-30));
    return rebound_of(last, along * dot(p.impulse, n), hits ? spot.bounce : 0.0);
}

void update(inout Point p) {
    Spot spot = spot_of(p);
    mat3 mobility = spot.a.mobility + spot.b.mobility;
    vec3 velocity = spot.a.velocity - spot.b.velocity, kept = p.impulse * kept_share(p.age);
    vec3 free = velocity - mobility * kept;
    float speed = dot(velocity, spot.normal), along = dot(spot.normal, mobility * spot.normal);
    bool applies = spot.gap < NEVER / 2.0 && mobility[0].x + mobility[1].y > 0.0;
    bool is_near = spot.is_tie || spot.gap + 3.0 * substep * min(speed, 0.0) < 1e-4;
    // A contact waits a substep for its share of the mass, and gives that back when it has no use for it.
    bool works = applies && p.age != IDLE && (is_near || p.impulse != vec3(0.0));
    Rebound rebound = rebound_at(p, spot, speed, along);
    p.rebound = works ? rebound.speed : 0.0;

    Softness softness = softness_of(COUPLING_SPRING, substep);
    float least = p.rebound > 0.0 ? affordable_speed(rebound)
        : least_opening(vec4(spot.gap), vec4(along * dot(kept, spot.normal)), softness, substep).x;
    vec3 impulse = pushed(kept, free, mobility, spot, least);
    if (spot.is_tie) {
        float scale = 1.0 / max(mobility[0].x + mobility[1].y, 1e-30);
        vec3 wanted = -spot.normal * min(spot.gap * softness.recovery, sqrt(20.0 * spot.gap));
        impulse = inverse(mobility * scale) * ((wanted - free) * scale) - softness.leak * kept;
    }
    p.impulse = works ? finite_or_zero(confine(impulse)) : vec3(0.0);
    p.energy = p.rebound > 0.0 ? energy_left(rebound, along * dot(p.impulse, spot.normal)) : 0.0;
    float age = p.rebound > 0.0 ? 0.0 : older(p.age, length(p.impulse), distance(p.impulse, kept));
    p.age = works ? age : applies && is_near ? 0.0 : IDLE;
    p.at_a = finite_or_zero(a_note(spot.a, p.impulse));
    p.at_b = finite_or_zero(b_note(spot.b, -p.impulse));
}

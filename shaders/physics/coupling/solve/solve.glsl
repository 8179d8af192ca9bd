// One substep for each contact between two effects. The file that includes this gives `spot_of`.
#include "physics/solve/impulses.glsl"

uniform float substep;

// Each substep undoes a share of an overlap, and lets go of a share of the load, so what is crushed yields.
const float RECOVERY = 0.1, LEAK = 0.005;
const float PARTING = 0.5;  // m/s². Overlapping things part no faster than this could stop them.
const float SLOWEST_BOUNCE = 0.2, PATIENCE = 20.0;

// The least speed at which they may part. `yielding` is what the leak takes off it.
float least_speed(float gap, float yielding) {
    float parting = min(-gap * (RECOVERY / substep) - yielding, sqrt(2.0 * PARTING * abs(gap)));
    return gap > 0.0 ? -gap / substep - yielding : parting;
}

// The most speed along the surface that a unit impulse along it can give.
float sliding_mobility(mat3 mobility, vec3 n) {
    vec3 side = sideways(n), other = is_2d ? vec3(0.0) : cross(n, side);
    float first = dot(side, mobility * side), second = dot(other, mobility * other);
    return (first + second) / 2.0 + length(vec2((first - second) / 2.0, dot(side, mobility * other)));
}

// `free` is the velocity of a against b with no impulse from this contact. Coulomb's law bounds the friction.
vec3 pushed(vec3 impulse, vec3 free, mat3 mobility, Spot spot, float least) {
    vec3 n = spot.normal, friction = across(impulse, n);
    float load = dot(impulse, n), along = dot(n, mobility * n);
    load = max(load + (least - dot(n, free + mobility * impulse)) / along, 0.0);
    friction -= across(free + mobility * (n * load + friction), n) / sliding_mobility(mobility, n);
    friction = limited(friction, spot.friction * load);
    load = max(load + (least - dot(n, free + mobility * (n * load + friction))) / along, 0.0);
    return n * load + limited(friction, spot.friction * load);
}

// Newton's law. A contact has only a share of the mass, so it may need some substeps to reach the speed.
void rebound(inout Point p, Spot spot, float speed) {
    bool hits = p.impulse == vec3(0.0) && speed < -SLOWEST_BOUNCE && spot.gap + speed * substep < 0.0;
    p.patience = hits ? PATIENCE : speed < 0.99 * p.rebound ? max(p.patience - 1.0, 0.0) : 0.0;
    p.rebound = hits ? -spot.bounce * speed : p.patience > 0.0 ? p.rebound : 0.0;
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
    if (works) rebound(p, spot, speed);

    float least = p.rebound > 0.0 ? p.rebound : least_speed(spot.gap, LEAK * along * dot(kept, spot.normal));
    vec3 impulse = pushed(kept, free, mobility, spot, least);
    if (spot.is_tie) {
        float scale = 1.0 / max(mobility[0].x + mobility[1].y, 1e-30);
        vec3 wanted = -spot.normal * min(spot.gap * (RECOVERY / substep), sqrt(20.0 * spot.gap));
        impulse = inverse(mobility * scale) * ((wanted - free) * scale) - LEAK * kept;
    }
    p.impulse = works ? finite_or_zero(confine(impulse)) : vec3(0.0);
    float age = p.rebound > 0.0 ? 0.0 : older(p.age, length(p.impulse), distance(p.impulse, kept));
    p.age = works ? age : applies && is_near ? 0.0 : IDLE;
    p.at_a = finite_or_zero(a_note(spot.a, p.impulse));
    p.at_b = finite_or_zero(b_note(spot.b, -p.impulse));
}

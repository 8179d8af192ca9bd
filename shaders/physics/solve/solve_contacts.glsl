// One substep for each contact. physics/solve/impulses.glsl explains the method.
#include "physics/solve/contact.glsl"
#include "physics/solve/contact_law.glsl"

uniform Constant has_bounce;

const float TOUCHING = 1e-5;  // Metres. Rounding can make an overlap of less.

// The least of those points that hit.
float least_among(vec4 speeds, bvec4 hits) { return least_of(mix(vec4(1e30), speeds, hits)); }

void relax(int k, mat4 coupling, inout vec4 loads, inout vec4 excess) {
    float change = max(-excess[k] * (1.0 / coupling[k][k]), -loads[k]);
    loads[k] += change;
    excess += coupling[k] * change;
}

// Gauss-Seidel over the points, there and back so that none is favoured.
void solve_loads(inout Constraint c, vec4 least) {
    vec4 excess = opening(c, relative(c)) - least;
    relax(0, c.coupling, c.loads, excess);
    for (int sweep = 0; sweep < 2; sweep++) {
        for (int k = 1; k < 4; k++) relax(k, c.coupling, c.loads, excess);
        for (int k = 2; k >= 0; k--) relax(k, c.coupling, c.loads, excess);
    }
}

// At the centre of the load.
float sliding_mobility(Constraint c) {
    mat2x3 ways = tangents_of(c.at.normal), own = skew(c.center) * ways;
    mat2x3 far = skew(c.center + c.at.offset) * ways;
    return c.a.inverse_mass + c.b.inverse_mass + sliding_mobility(
        transpose(own) * (c.a.inverse_inertia * own) + transpose(far) * (c.b.inverse_inertia * far));
}

// Coulomb's law, for sliding and for twisting about the normal.
void solve_friction(inout Constraint c, float friction) {
    vec3 n = c.at.normal;
    Relative moving = relative(c);
    vec3 sliding = across(moving.velocity + cross(moving.spin, c.center) + c.belt, n);
    c.friction = limited(c.friction - sliding / sliding_mobility(c), friction * dot(c.loads, vec4(1.0)));
    if (is_2d) return;
    float most = 0.0, mobility = dot(n, (c.a.inverse_inertia + c.b.inverse_inertia) * n);
    for (int k = 0; k < 4; k++) most += friction * c.loads[k] * distance(c.at.arms[k], c.center);
    c.twist = clamp(c.twist - dot(relative(c).spin, n) / mobility, -most, most);
}

// A torque of at most the coefficient × the load × the radius.
void solve_rolling(inout Constraint c, float coefficient) {
    float mobility = trace_of(c.a.inverse_inertia + c.b.inverse_inertia);
    float most = coefficient * dot(c.loads, vec4(1.0)) * length(c.center);
    c.roll = limited(c.roll - relative(c).spin / mobility, most);
}

void store(inout Point p, Constraint c, Constraint start) {
    Push push = push_of(c);
    float correction = dot(abs(c.loads - start.loads), vec4(1.0)) + distance(c.friction, start.friction);
    p.age = older(p.age, dot(c.loads, vec4(1.0)) + length(c.friction), correction);
    p.impulse = push.impulse;
    p.torque_a = push.torque_a;
    p.torque_b = push.torque_b;
    p.loads = c.loads;
    p.twist = c.twist;
#ifdef POINT_HAS_roll
    p.roll = c.roll;
#endif
#ifdef POINT_HAS_arm_a
    p.arm_a = c.center;
    p.arm_b = c.center + c.at.offset;
#endif
}

// A contact waits a substep for its share of the mass, and gives that back when it has no use for it.
void wait_if_idle(inout Point p, Point before, bool is_near) {
    bool is_live = manifolds_state(p.index) > DORMANT;
    if (is_live && before.age != IDLE && (is_near || before.impulse != vec3(0.0))) return;
    p = before;
    p.age = !is_live ? p.age : is_near ? 0.0 : IDLE;
}

void update(inout Point p) {
    Point before = p;
    int a = body_of(int(manifolds_a(p.index))), b = body_of(int(manifolds_b(p.index)));
    Constraint c = prepare(p.index, a, b);
    Relative expected = relative(c.a, c.b, c.at.offset);
    warm_start(c, p);
#ifdef wobble_HAS_stretch
    add_wobble(c, a, b);
#endif
    Softness softness = softness_of(CONTACT_SPRING, substep);
    vec4 speeds = opening(c, expected);
    vec4 least = least_opening(c.at.gaps, c.coupling * c.loads, softness, substep);
    bvec4 hits = p.loads == vec4(0.0) ? lessThan(c.at.gaps + speeds * substep, vec4(0.0))
                                      : greaterThan(p.loads * p.rebound, vec4(0.0));
    Rebound rebound = Rebound(0.0, 0.0, 0.0, 1.0);
    if (has_bounce) {
        // What the forces add in this substep is no part of the blow.
        float falling = dot(c.at.normal, sweep_push(a) - sweep_push(b)) * substep;
        float closing = least_among(-speeds, hits) + falling;
        float sharing = (c.a.inverse_mass + c.b.inverse_mass) / (inverse_mass_of(a) + inverse_mass_of(b));
        // While it rebounds a contact keeps no impulse, so its `twist` is free to hold the energy.
        rebound = rebound_of(Rebound(p.rebound, -closing, p.twist, sharing),
                             least_among(c.coupling * p.loads, hits), manifolds_bounce(p.index));
        rebound.speed = any(hits) ? rebound.speed : 0.0;
        least = rebound.speed > 0.0 ? mix(least, vec4(affordable_speed(rebound)), hits) : least;
    }
    Constraint start = c;
    solve_loads(c, least);
    c.center = center_of_load(c);
    solve_friction(c, manifolds_friction(p.index));
#ifdef POINT_HAS_roll
    solve_rolling(c, max(traits_of(a).rolling_friction, traits_of(b).rolling_friction));
#endif
    solve_loads(c, least);
    store(p, c, start);
    p.rebound = rebound.speed;
    p.twist = rebound.speed > 0.0 ? energy_left(rebound, least_among(c.coupling * c.loads, hits)) : p.twist;
    p.age = rebound.speed > 0.0 ? 0.0 : p.age;
    bool is_near = least_of(c.at.gaps + 3.0 * substep * min(speeds, 0.0)) < 0.0;
    if (has_bounce && manifolds_bounce(p.index) > 0.0) {
        // A blow passes along a row of bodies whole only if each contact in turn has all their mass. So one
        // that merely touches, or has done its bouncing, gives up its share at once.
        is_near = least_of(c.at.gaps + 3.0 * substep * speeds) < -TOUCHING;
        p.age = is_near || p.impulse != vec3(0.0) ? p.age : IDLE;
    }
    wait_if_idle(p, before, is_near);
}

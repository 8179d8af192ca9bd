// One substep for each contact: up to four loads along the normal, and friction at their centre.
#include "bodies/mover.glsl"
#include "bodies/manifold.glsl"

uniform Constant has_bounce;

// Each substep undoes this share of an overlap, and lets go of a share of the load, so that deep piles
// settle.
const float RECOVERY = 0.015, LEAK = 0.03;
const float PARTING = 0.5;          // m/s². Overlapping bodies part no faster than this could stop them.
const float SLOWEST_BOUNCE = 0.1;  // m/s

struct Contact {
    Manifold at;
    Mover a, b;            // With no impulse from this contact.
    mat4x3 levers;         // The torque on a from a unit load at each point.
    mat4 coupling;         // How fast a unit load at one point opens each.
    vec4 swelling;         // How fast deforming opens each.
    vec3 belt;             // How a's surface slides over b's, besides their own movement.
    vec4 loads;
    vec3 center, friction, roll;
    float twist;
};

struct Relative { vec3 velocity, spin; };  // a against b, at a's centre.

Push push_of(Contact c) {
    vec3 impulse = c.at.normal * dot(c.loads, vec4(1.0)) + c.friction;
    vec3 torque = c.levers * c.loads + cross(c.center, c.friction) + c.at.normal * c.twist + c.roll;
    return Push(impulse, torque, -torque - cross(c.at.offset, impulse));
}

Relative relative(Mover a, Mover b, vec3 offset) {
    return Relative(a.velocity - b.velocity - cross(b.spin, offset), a.spin - b.spin);
}

// With the impulses as they now stand.
Relative relative(Contact c) {
    apply(push_of(c), 1.0, c.a, c.b);
    return relative(c.a, c.b, c.at.offset);
}

vec4 opening(Contact c, Relative moving) {
    return dot(c.at.normal, moving.velocity) + moving.spin * c.levers + c.swelling;
}

vec3 center_of_load(Contact c) {
    vec4 weights = c.loads + 1e-25 * vec4(lessThan(c.at.gaps, vec4(NO_POINT / 2.0)));
    return c.at.arms * (weights / dot(weights, vec4(1.0)));
}

Contact prepare(int row, int a, int b) {
    Contact c;
    c.at = moved(manifold_of(row), int(manifolds_a(row)), int(manifolds_b(row)));
    c.a = mover_of(a, surface_turn(a));
    c.b = mover_of(b, surface_turn(b));
    mat3 crossing = skew(-c.at.normal);
    c.levers = crossing * c.at.arms;
    mat4x3 other = c.levers + outerProduct(crossing * c.at.offset, vec4(1.0));
    c.coupling = transpose(c.levers) * (c.a.inverse_inertia * c.levers)
        + transpose(other) * (c.b.inverse_inertia * other) + (c.a.inverse_mass + c.b.inverse_mass);
    c.swelling = vec4(0.0);
    c.belt = manifolds_belt(row);
    // On a turntable, a substep goes along the chord and not the tangent.
    if (c.b.inverse_mass == 0.0) c.belt -= cross(c.b.spin, cross(c.b.spin, c.at.offset)) * (substep / 2.0);
    return c;
}

void warm_start(inout Contact c, Point p) {
    float kept = kept_share(p.age);
    apply(Push(p.impulse, p.torque_a, p.torque_b), -kept, c.a, c.b);
    c.loads = p.loads * kept;
    c.friction = across(p.impulse, c.at.normal) * kept;
    c.twist = p.twist * kept;
    c.roll = vec3(0.0);
#ifdef POINT_HAS_roll
    c.roll = p.roll * kept;
#endif
    c.center = center_of_load(c);
}

#ifdef wobble_HAS_stretch
void add_wobble(inout Contact c, int a, int b) {
    mat3 own = symmetric(wobble_next_stretch_rate(a), wobble_next_shear_rate(a)),
         other = symmetric(wobble_next_stretch_rate(b), wobble_next_shear_rate(b));
    c.swelling = along_normal(c.at, own, other);
    c.belt += own * c.center - other * (c.center + c.at.offset);
}
#endif

// The least speed at which each point must open. A gap may just close within the substep.
vec4 least_opening(Contact c) {
    vec4 overlap = max(-c.at.gaps, 0.0);
    vec4 recovery = overlap * (RECOVERY / substep) - LEAK * (c.coupling * c.loads);
    return min(recovery, sqrt(2.0 * PARTING * overlap)) - max(c.at.gaps, 0.0) / substep;
}

float least_of(vec4 v) { return min(min(v.x, v.y), min(v.z, v.w)); }

// Newton's law: points that hit are driven apart at a `speed`, for as many substeps as that takes. Other
// contacts
// may hinder it, so to gain no energy it has a `budget`: the change of speed that the two would need if
// alone.
struct Rebound { float speed, budget; };

Rebound next_rebound(Rebound last, float bounce, float opening) {
    if (bounce == 0.0) return Rebound(0.0, 0.0);
    if (last.budget > 0.01 * last.speed && opening < 0.99 * last.speed) return last;
    bool starts = opening < -SLOWEST_BOUNCE;
    return starts ? Rebound(-bounce * opening, -(1.0 + bounce) * opening) : Rebound(0.0, 0.0);
}

void relax(int k, mat4 coupling, inout vec4 loads, inout vec4 excess) {
    float change = max(-excess[k] * (1.0 / coupling[k][k]), -loads[k]);
    loads[k] += change;
    excess += coupling[k] * change;
}

// Gauss-Seidel over the points, there and back so that none is favoured.
void solve_loads(inout Contact c, vec4 least) {
    vec4 excess = opening(c, relative(c)) - least;
    relax(0, c.coupling, c.loads, excess);
    for (int sweep = 0; sweep < 2; sweep++) {
        for (int k = 1; k < 4; k++) relax(k, c.coupling, c.loads, excess);
        for (int k = 2; k >= 0; k--) relax(k, c.coupling, c.loads, excess);
    }
}

// The most speed along the surface, at the centre, that a unit impulse there can give.
float sliding_ease(Contact c) {
    vec3 side = sideways(c.at.normal), other = is_2d ? vec3(0.0) : cross(c.at.normal, side);
    mat2x3 own = skew(c.center) * mat2x3(side, other), far = skew(c.center + c.at.offset)
        * mat2x3(side, other);
    mat2 turning =
        transpose(own) * (c.a.inverse_inertia * own) + transpose(far) * (c.b.inverse_inertia * far);
    return c.a.inverse_mass + c.b.inverse_mass + (turning[0].x + turning[1].y) / 2.0
        + length(vec2((turning[0].x - turning[1].y) / 2.0, turning[0].y));
}

// Coulomb's law, for sliding and for twisting about the normal.
void solve_friction(inout Contact c, float friction) {
    vec3 n = c.at.normal;
    Relative moving = relative(c);
    vec3 sliding = across(moving.velocity + cross(moving.spin, c.center) + c.belt, n);
    c.friction = limited(c.friction - sliding / sliding_ease(c), friction * dot(c.loads, vec4(1.0)));
    if (is_2d) return;
    float most = 0.0, ease = dot(n, (c.a.inverse_inertia + c.b.inverse_inertia) * n);
    for (int k = 0; k < 4; k++) most += friction * c.loads[k] * distance(c.at.arms[k], c.center);
    c.twist = clamp(c.twist - dot(relative(c).spin, n) / ease, -most, most);
}

// A torque of at most the coefficient × the load × the radius.
void solve_rolling(inout Contact c, float coefficient) {
    float ease = trace_of(c.a.inverse_inertia + c.b.inverse_inertia);
    c.roll =
        limited(c.roll - relative(c).spin / ease, coefficient * dot(c.loads, vec4(1.0)) * length(c.center));
}

void store(inout Point p, Contact c, Contact start) {
    Push push = push_of(c);
    float correction = dot(abs(c.loads - start.loads), vec4(1.0)) + distance(c.friction, start.friction);
    p.age = p.rebound > 0.0 ? 0.0 : older(p.age, dot(c.loads, vec4(1.0)) + length(c.friction), correction);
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

// Raises `least` where it rebounds. Gives what turns this contact's share of a speed into the whole.
float bounce(inout Rebound rebound, inout vec4 least, int row, Contact c, vec4 speeds, bvec4 hits, int a,
    int b) {
    float falling = dot(c.at.normal, sweep_push(a) - sweep_push(b)) * substep;
    float slowest = -least_of(mix(vec4(1e30), -speeds, hits));
    float sharing =
        (c.a.inverse_mass + c.b.inverse_mass) / (traits_of(a).inverse_mass + traits_of(b).inverse_mass);
    rebound = next_rebound(rebound, manifolds_bounce(row) * float(any(hits)), slowest - falling);
    vec4 allowed = min(vec4(rebound.speed), speeds + (rebound.budget - falling) * sharing);
    least = rebound.speed > 0.0 ? mix(least, allowed, hits) : least;
    return sharing;
}

void update(inout Point p) {
    Point before = p;
    int a = body_of(int(manifolds_a(p.index))), b = body_of(int(manifolds_b(p.index)));
    Contact c = prepare(p.index, a, b);
    Relative expected = relative(c.a, c.b, c.at.offset);
    warm_start(c, p);
#ifdef wobble_HAS_stretch
    add_wobble(c, a, b);
#endif
    vec4 speeds = opening(c, expected), least = least_opening(c);
    bool is_near = least_of(c.at.gaps + 3.0 * substep * min(speeds, 0.0)) < 0.0,
        is_fresh = p.loads == vec4(0.0);
    // While it rebounds it keeps no impulse, so `twist` is free to hold the budget.
    Rebound rebound = Rebound(has_bounce ? p.rebound : 0.0, p.rebound > 0.0 ? p.twist : 0.0);
    bvec4 hits = is_fresh ? lessThan(c.at.gaps + speeds * substep, vec4(0.0))
                          : greaterThan(p.loads * p.rebound, vec4(0.0));
    float sharing = has_bounce ? bounce(rebound, least, p.index, c, speeds, hits, a, b) : 1.0;

    Contact start = c;
    solve_loads(c, least);
    c.center = center_of_load(c);
    solve_friction(c, manifolds_friction(p.index));
#ifdef POINT_HAS_roll
    solve_rolling(c, max(traits_of(a).rolling_friction, traits_of(b).rolling_friction));
#endif
    solve_loads(c, least);
    p.rebound = rebound.speed;
    store(p, c, start);
    if (p.rebound > 0.0)
        p.twist = rebound.budget - least_of(mix(vec4(1e30), c.coupling * c.loads, hits)) / sharing;

    // A contact waits a substep for its share of the mass, and gives that back when it has no use for it.
    bool is_live = manifolds_state(p.index) > DORMANT;
    if (!is_live || before.age == IDLE || (is_fresh && !is_near && before.impulse == vec3(0.0))) {
        p = before;
        p.age = !is_live ? p.age : is_near ? 0.0 : IDLE;
    }
}

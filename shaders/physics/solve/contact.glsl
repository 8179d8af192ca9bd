// A contact within a substep: up to four loads along the normal, and friction at their centre.
#include "physics/solve/mover.glsl"
#include "physics/narrow/manifold.glsl"

uniform Points deformations;

struct Constraint {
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

Push push_of(Constraint c) {
    vec3 impulse = c.at.normal * dot(c.loads, vec4(1.0)) + c.friction;
    vec3 torque = c.levers * c.loads + cross(c.center, c.friction) + c.at.normal * c.twist + c.roll;
    return Push(impulse, torque, -torque - cross(c.at.offset, impulse));
}

Relative relative(Mover a, Mover b, vec3 offset) {
    return Relative(a.velocity - b.velocity - cross(b.spin, offset), a.spin - b.spin);
}

// With the impulses as they now stand.
Relative relative(Constraint c) {
    apply(push_of(c), 1.0, c.a, c.b);
    return relative(c.a, c.b, c.at.offset);
}

vec4 opening(Constraint c, Relative moving) {
    return dot(c.at.normal, moving.velocity) + moving.spin * c.levers + c.swelling;
}

vec3 center_of_load(Constraint c) {
    vec4 weights = c.loads + 1e-25 * vec4(lessThan(c.at.gaps, vec4(NO_POINT / 2.0)));
    return c.at.arms * (weights / dot(weights, vec4(1.0)));
}

Constraint prepare(int row, int a, int b) {
    Constraint c;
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
#ifdef deformations_HAS_closing
    c.swelling = -deformations_closing(row);
    c.at.gaps += c.swelling * (substep * float(repetition));
    c.belt -= deformations_sliding(row);
#endif
    // On a turntable, a substep goes along the chord and not the tangent.
    if (c.b.inverse_mass == 0.0) c.belt -= cross(c.b.spin, cross(c.b.spin, c.at.offset)) * (substep / 2.0);
    return c;
}

void warm_start(inout Constraint c, Point p) {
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
void add_wobble(inout Constraint c, int a, int b) {
    mat3 own = symmetric(wobble_next_stretch_rate(a), wobble_next_shear_rate(a)),
         other = symmetric(wobble_next_stretch_rate(b), wobble_next_shear_rate(b));
    c.swelling += along_normal(c.at, own, other);
    // Friction only shears. At one wandering point, it would pump up the stretch along the surface.
    vec3 n = c.at.normal;
    c.belt += own * n * dot(n, c.center) - other * n * dot(n, c.center + c.at.offset);
}
#endif

float least_of(vec4 v) { return min(min(v.x, v.y), min(v.z, v.w)); }

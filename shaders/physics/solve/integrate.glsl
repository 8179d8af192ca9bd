// One substep for each body: it takes its constraints' impulses, moves, and tells them what to
// expect next. Movement is kept apart from the pose, as a small shift and turn, so float32 stays
// precise far from the origin.
#include "physics/shapes/sides.glsl"
#include "physics/shapes/states.glsl"
#include "physics/broad/page.glsl"
#include "physics/solve/impulses.glsl"
#include "physics/broad/sleep.glsl"

uniform Points pose;
uniform Points sweep;
uniform Points pushes;
uniform Points links;
uniform Points contacts;
uniform Points joints;
uniform Points coupled;     // What other effects do to each body,
uniform float kick_share;  // and how much of that falls in one substep.
uniform Constant is_start;  // Before the first substep, it only tells.
uniform float substep;
uniform float lightest;  // The least mass that the substep is short enough for.

struct Kick { vec3 impulse, torque; };
struct Kicks { Kick whole, kept; float constraints, lengths; };

// A link is the entry of a constraint's row, flagged where this body is its a.
void add_kick(inout Kicks sum, float link, vec3 impulse, vec3 torque, float age) {
    float kept = kept_share(age);
    impulse *= sign(link);
    sum = Kicks(Kick(sum.whole.impulse + impulse, sum.whole.torque + torque),
                Kick(sum.kept.impulse + impulse * kept, sum.kept.torque + torque * kept),
                sum.constraints + float(age != IDLE), sum.lengths + length(impulse));
}

Kicks gather(Traits traits) {
    Kicks sum = Kicks(Kick(vec3(0.0), vec3(0.0)), Kick(vec3(0.0), vec3(0.0)), 0.0, 0.0);
#ifdef coupled_HAS_impulse
    int body = traits.body;
    if (body < coupled_count)
        sum = Kicks(Kick(coupled_impulse(body) * kick_share, coupled_torque(body) * kick_share),
                    Kick(coupled_kept_impulse(body) * kick_share, coupled_kept_torque(body) * kick_share),
                    coupled_holds(body), length(coupled_impulse(body)) * kick_share);
#endif
    for (int page = traits.first_page; page < traits.first_page + traits.pages; page++) {
        Page rest = Page(links_a(page), links_b(page), links_c(page), links_d(page));
        for (float link = pop_entry(rest); link != 0.0; link = pop_entry(rest)) {
            int row = index_in(link);
            add_kick(sum, link, contacts_impulse(row), link > 0.0 ? contacts_torque_a(row)
                : contacts_torque_b(row), contacts_age(row));
        }
    }
#ifdef joints_HAS_impulse
    for (int k = 0; k < traits.joints; k++) {
        float link = joint_end(traits, k).link;
        int row = index_in(link);
        add_kick(sum, link, joints_impulse(row), link > 0.0 ? joints_torque_a(row) : joints_torque_b(row),
            joints_age(row));
    }
#endif
    return sum;
}

// Euler's equations, I dω/dt = -ω × I ω, by the implicit midpoint rule, which keeps energy and angular
// momentum. Gives the spin at the middle of the substep, in the body's own frame.
vec3 middle_spin(vec3 spin, mat3 inverse_inertia, float h) {
    mat3 inertia = inverse(inverse_inertia / trace_of(inverse_inertia));
    vec3 middle = spin;
    for (int newton = 0; newton < 2; newton++) {
        vec3 momentum = inertia * middle;
        vec3 residual = inertia * (middle - spin) + cross(middle, momentum) * (h / 2.0);
        middle -= inverse(inertia + (skew(middle) * inertia - skew(momentum)) * (h / 2.0)) * residual;
    }
    return middle;
}

mat3 own_axes(Point p) { return rotation_of(quaternion_product(p.turn, pose_orientation(p.index))); }

bool tumbles(Traits traits) {
#ifdef sweep_HAS_inertia_shear
    return traits.inverse_mass > 0.0;
#else
    return false;
#endif
}

vec3 spin_from(vec3 torque, Traits traits, mat3 axes) {
    return tumbles(traits) ? axes * (inverse_inertia_of(traits) * (torque * axes)) : torque
        * traits.inertia_diagonal.z;
}

// Mass scaling. A body that is lighter than the substep allows for could not hold up what pinches it. So
// while it is pinched its inertia is `heft` times its own: about a tenth of the mass that it bears.
#ifdef POINT_HAS_heft
const float BORNE = 200.0;  // m/s². Ten times gravity, from each of two sides.

float heft_of(Point p) { return max(p.heft, 1.0); }

void feel_pinch(inout Point p, Traits traits, Kicks kicks) {
    float pinch = (kicks.lengths - length(kicks.whole.impulse)) * traits.inverse_mass / substep;
    p.heft = min(max(pinch / BORNE, SHARING_KEPT * p.heft), lightest * traits.inverse_mass);
}
#else
float heft_of(Point p) { return 1.0; }
void feel_pinch(inout Point p, Traits traits, Kicks kicks) {}
#endif

Traits with_heft(Traits traits, Point p) {
    traits.inverse_mass /= heft_of(p);
    traits.inverse_moment /= heft_of(p);
    traits.inertia_diagonal /= heft_of(p);
    traits.inertia_shear /= heft_of(p);
    return traits;
}

void advance(inout Point p, Traits traits, Kick kick, float h) {
    mat3 axes = own_axes(p);
    p.velocity += confine(kick.impulse) * traits.inverse_mass + sweep_push(p.index) * h;
    p.spin += spin_from(kick.torque + pushes_torque(p.index) * h, traits, axes);
    p.spin.xy *= float(!is_2d);
    p.shift += p.velocity * h;
    if (tumbles(traits)) {
        vec3 middle = middle_spin(p.spin * axes, inverse_inertia_of(traits), h);
        p.spin += axes * (2.0 * (middle - p.spin * axes));
        vec4 change = normalize(vec4(axes * middle * (h / 2.0), 1.0));
        p.turn = normalize(quaternion_product(change, p.turn));
        p.spin += swept_by(change, p.spin);
    } else {
        p.turn = turned(p.turn, p.spin * h);
    }
}

void foresee(inout Point p, Traits traits, Kicks kicks, float pace) {
    float h = substep * pace;
    mat3 axes = own_axes(p);
    p.next_velocity =
        p.velocity + confine(kicks.kept.impulse) * traits.inverse_mass + sweep_push(p.index) * h;
    p.next_spin = p.spin + spin_from(kicks.kept.torque + pushes_torque(p.index) * h, traits, axes);
    if (tumbles(traits))
        p.next_spin = axes * middle_spin(p.next_spin * axes, inverse_inertia_of(traits), h);
    p.sharing = max(sharing_among(kicks.constraints), SHARING_KEPT * p.sharing);
    // Jelly gives way further, by squashing and shearing. These bound how much.
    p.mobility = p.sharing * (traits.inverse_mass + traits.inverse_moment * traits.radius * traits.radius);
    p.angular_mobility = p.sharing * (tumbles(traits) ? 1.0 / heft_of(p) : traits.inertia_diagonal.z);
    p.angular_mobility *= traits.inverse_moment > 0.0 ? 2.5 : 1.0;
    // Constraints work in the world's time. There a slowed body has less speed, and seems heavier.
    p.next_velocity *= pace;
    p.next_spin *= pace;
    p.mobility *= pace;
    p.angular_mobility *= pace;
#ifdef POINT_HAS_swing
    vec3 axis = unit(pose_axis_y(p.index)), now = rotated(p.turn, axis);
    p.swing = traits.kind == SPHERE ? NO_TURN
        : traits.kind == CAPSULE || traits.kind == CYLINDER
            ? unit(vec4(cross(axis, now), 1.0 + dot(axis, now)))
        : p.turn;
#endif
}

void start(inout Point p, Traits traits) {
    p.shift = vec3(0.0);
    p.turn = NO_TURN;
#ifdef POINT_HAS_swing
    p.swing = NO_TURN;
#endif
    bool is_absent = traits.body != p.index || pose_present(p.index) == 0.0;
    bool is_held = pace_of(p.index) == 0.0;  // It keeps its velocity for later.
    p.state = is_absent || (!is_held && sleeps(p.index, p.velocity, p.spin)) ? ASLEEP : AWAKE;
    if (p.state != ASLEEP) return;
    p.velocity = p.spin = p.next_velocity = p.next_spin = vec3(0.0);
    p.mobility = p.angular_mobility = 0.0;
}

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    if (is_start) start(p, traits);
    if (p.state == ASLEEP) return;
    Kicks kicks = gather(traits);
    float pace = pace_of(p.index);
    if (!is_start && pace > 0.0) advance(p, with_heft(traits, p), kicks.whole, substep * pace);
    feel_pinch(p, traits, kicks);
    foresee(p, with_heft(traits, p), kicks, pace);
}

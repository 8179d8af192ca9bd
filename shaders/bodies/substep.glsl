// One substep for each part. Every contact and joint is a spring and damper, as stiff as the substep
// allows, worked out from the state before it. Movement is kept apart from the pose, as a small shift
// and turn, so float32 stays precise far from the origin.
uniform Points pages;
uniform Constant has_joints;
#include "bodies/part.glsl"
#include "bodies/manifold.glsl"
#include "bodies/joints.glsl"

uniform Points sweep;
uniform float substep;

struct Kick {
    vec3 impulse, twist;
    mat3 moment;  // The sum of impulse × arm transposed.
    float support;
    bool touches_a_body;
};

void push_from(Manifold m, Point p, vec3 position, mat3 flow, mat3 warp, float h, float kept,
               inout Kick kick) {
    int other = m.partner;
    vec3 n = m.normal, offset = position - pose_position(other);
    mat3 other_flow = velocity_gradient(other), other_warp = shift_gradient(other) * kept;
    // Relative speed and shift at an arm r are each a constant plus a matrix times r.
    vec3 speed = p.velocity - motion_velocity(other) - other_flow * offset;
    vec3 shift = p.shift - motion_shift(other) * kept - other_warp * offset;
    flow -= other_flow;
    warp -= other_warp;
    vec4 pushes;
    vec3 center = vec3(0.0);
    for (int k = 0; k < 4; k++) {
        vec3 r = m.points[k].xyz;
        float opening = dot(n, speed) + dot(n * flow, r),
              gap = m.points[k].w + dot(n, shift) + dot(n * warp, r);
        // Slow contacts are fully damped whatever their bounce, so that things come to rest.
        float damping = mix(1.0, m.gains.w, saturated(abs(opening) * 5.0 - 0.25));
        pushes[k] = m.gains.x * max(-damping * opening - STIFFNESS * gap / h, 0.0);
        center += r * pushes[k];
    }
    float total = dot(pushes, vec4(1.0)), spread = 0.0;
    center /= max(total, 1e-30);
    for (int k = 0; k < 4; k++) spread += pushes[k] * distance(m.points[k].xyz, center);
    vec3 drag =
        m.gains.y * across(speed + flow * center + STIFFNESS / h * (m.slip.xyz + shift + warp * center), n);
    vec3 impulse = n * total - limited(drag, m.surface.x * total);
    float twisted = m.slip.w + dot(p.turn - motion_turn(other) * kept, n);
    float twist = m.gains.z * (dot(p.spin - motion_spin(other), n) + STIFFNESS * twisted / h);
    kick.impulse += impulse;
    kick.moment += outerProduct(impulse, center);
    kick.twist -= n * clamp(twist, -m.surface.x * spread, m.surface.x * spread);
    kick.support = max(kick.support, total > 0.0 ? motion_support(other) - 0.01 : 0.0);
    kick.touches_a_body = kick.touches_a_body || (total > 0.0 && motion_support(other) < 1.0);
}

// The six modes of an even strain are damped springs. They stiffen as the strain grows, so a part cannot
// flatten, and resist a change of volume most, so it bulges.
void wobble(inout Point p, Traits traits, mat3 moment, float h) {
    mat3 strain = symmetric(pose_stretch(p.index) + p.stretch, pose_shear(p.index) + p.shear);
    vec3 stretch = diagonal_of(strain), shear = shear_of(strain);
    float squared = dot(stretch, stretch) + 2.0 * dot(shear, shear);
    float stiffness = min(traits.frequency * traits.frequency * (1.0 + 8.0 * squared)
                              + pow(max(squared - 0.15, 0.0), 2.0) / (h * h),
                          0.1 / (h * h));
    float kept = 1.0 / (1.0 + 0.16 * sqrt(stiffness) * h);
    stretch += confine(vec3(dot(stretch, vec3(1.0))));
    p.stretch_rate = confine(p.stretch_rate * kept + diagonal_of(moment) * traits.inverse_moment
                             - stretch * stiffness * h);
    p.shear_rate = p.shear_rate * kept + shear_of(moment) * traits.inverse_moment - shear * stiffness * h;
    p.stretch += p.stretch_rate * h;
    p.shear += p.shear_rate * h;
}

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    // In the first substep, the last step's movement is already in the pose.
    float h = substep, kept = float(repetition > 0);
    int rows = page_count;
    vec3 position = pose_position(p.index);
    p.shift *= kept;
    p.turn *= kept;
    p.stretch *= kept;
    p.shear *= kept;
    mat3 flow = velocity_gradient(p.index), warp = shift_gradient(p.index) * kept;
    Kick kick = Kick(vec3(0.0), vec3(0.0), mat3(0.0), 0.0, false);
    for (int page = traits.first_page; page < traits.first_page + traits.pages; page++) {
        for (int row = page; row < page + PAGE_SLOTS * rows; row += rows) {
            vec4 head;
            do head = manifold_part(row, 0);  // Skip cheaply over partners that do not touch.
            while (head.w >= 0.0 && head.xyz == vec3(0.0) && (row += rows) < page + PAGE_SLOTS * rows);
            if (head.xyz == vec3(0.0)) break;
            push_from(manifold_of(row, head), p, position, flow, warp, h, kept, kick);
        }
    }
    mat3 m = kick.moment;
    vec3 torque = kick.twist + vec3(m[1].z - m[2].y, m[2].x - m[0].z, m[0].y - m[1].x);
    if (has_joints) for (int j = 0; j < traits.joints; j++) {
        vec3 arm, impulse = joint_impulse(p.index, traits.first_joint + 3 * j, kept, h, arm);
        kick.impulse += impulse;
        torque += cross(arm, impulse);
    }

    mat3 turn = rotation_of(turned(pose_orientation(p.index), p.turn));
    vec3 spin = p.spin * turn;
    // Euler's equations: I dω/dt = τ - ω × I ω. Scaling keeps the inverse within float32.
    mat3 scaled = traits.inverse_inertia / max(traits.inverse_inertia[2].z, 1e-30);
    vec3 precession =
        is_2d || traits.inverse_mass == 0.0 ? vec3(0.0) : scaled * cross(spin, inverse(scaled) * spin);
    p.spin += turn * (traits.inverse_inertia * (torque * turn) - precession * h);
    p.velocity += confine(kick.impulse) * traits.inverse_mass + sweep_push(p.index) * h;

    // Local damping cannot calm the slow sway of a tall pile. So slow parts of one that stands on a
    // collider meet a dry friction of 3% of their weight, which stops them dead, much as sleep would.
    // `support` spreads from the colliders, which have 1.
    p.support = traits.inverse_mass > 0.0 ? kick.support : 1.0;
    float speed = length(p.velocity) + length(p.spin) * traits.size / 2.0,
          weight = length(sweep_push(p.index));
    float slowness = 1.0 - smoothstep(0.0, 0.3 * sqrt(9.8 * traits.size), speed);
    float calm = 1.0
        - min(0.03 * weight * h * slowness / max(speed, 1e-12), 1.0)
            * float(kick.touches_a_body && kick.support > 0.0);
    p.velocity *= calm;
    p.spin *= calm;
    p.shift += p.velocity * h;
    p.turn += p.spin * h;
    if (has_soft) wobble(p, traits, kick.moment, h);
}

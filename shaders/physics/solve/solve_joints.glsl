// One substep for each joint. It locks some of the six ways in which a can move against b, and solves them
// together with one free axis, which may have limits, a motor and a spring.
#include "physics/solve/mover.glsl"

uniform Points motors;
uniform int joints_at;
uniform Constant has_twists;

const int BALL = 0, HINGE = 1, SLIDER = 2, WELD = 3, DISTANCE = 4;
const float BREAKING_TIME = 1.0 / 60.0;   // A joint feels its load averaged over this long.

float recovery_rate() { return softness_of(JOINT_SPRING, substep).recovery; }

// A force with a torque, or a velocity with a spin.
struct Screw { vec3 linear, angular; };

float power(Screw a, Screw b) { return dot(a.linear, b.linear) + dot(a.angular, b.angular); }
Screw plus(Screw a, Screw b, float share) { return Screw(a.linear + b.linear * share, a.angular + b.angular
    * share); }

struct Pose {
    vec3 arm_a, arm_b;
    mat3 holds_linear, holds_angular;  // Projections onto what is locked.
    Screw error, axis;
    float travel;  // Along or about the axis.
};

// How far a has turned against b about their frames' x, with whole turns, and the axis that this grows about.
struct Twist { float angle; vec3 axis; };

// `twist` comes in with the angle of the last substep.
Pose pose_of(Joint j, inout Twist twist) {
    vec4 turn_a = quaternion_product(motion_turn(j.a), pose_orientation(j.a)),
         turn_b = quaternion_product(motion_turn(j.b), pose_orientation(j.b));
    vec4 frame_a = quaternion_product(turn_a, j.frame_a), frame_b = quaternion_product(turn_b, j.frame_b);
    vec4 turned_by = quaternion_product(frame_a, conjugate(frame_b));
    turned_by *= turned_by.w < 0.0 ? -1.0 : 1.0;
    vec3 arm_a = rotated(turn_a, j.anchor_a), arm_b = rotated(turn_b, j.anchor_b), none = vec3(0.0);
    vec3 apart =
        (pose_position(j.a) - pose_position(j.b)) + (motion_shift(j.a) - motion_shift(j.b)) + (arm_a - arm_b);
    vec3 own = rotated(frame_a, vec3(1, 0, 0)), axis = rotated(frame_b, vec3(1, 0, 0)),
        tilt = cross(axis, own);
    mat3 every = mat3(1.0), others = every - outerProduct(axis, axis), nothing = mat3(0.0);
    Screw error = Screw(apart, 2.0 * turned_by.xyz);
    float angle = 2.0 * atan(dot(turned_by.xyz, axis), turned_by.w + 1e-30);
    angle += TAU * round((twist.angle - angle) / TAU);
    twist = Twist(angle, (own + axis) / max(1.0 + dot(own, axis), 0.01));
    if (j.kind == BALL)
        return Pose(arm_a, arm_b, every, nothing, error, Screw(none, unit(tilt)),
            atan(length(tilt), dot(axis, own)));
    if (j.kind == HINGE)
        return Pose(arm_a, arm_b, every, others, Screw(apart, tilt), Screw(none, axis), angle);
    if (j.kind == SLIDER)
        return Pose(arm_a, arm_b + apart, others, every, error, Screw(axis, none), dot(apart, axis));
    if (j.kind == WELD) return Pose(arm_a, arm_b, every, every, error, Screw(none, none), 0.0);
    return Pose(arm_a, arm_b, nothing, nothing, error, Screw(unit(apart), none), length(apart));
}

// How the anchors move against each other for an impulse: the blocks of a symmetric 6×6 matrix.
struct Response { mat3 linear, mixed, angular; };

Response response_of(Pose pose, Mover a, Mover b) {
    mat3 own = -skew(pose.arm_a) * a.inverse_inertia, other = -skew(pose.arm_b) * b.inverse_inertia;
    return Response(mat3(a.inverse_mass + b.inverse_mass) + own * skew(pose.arm_a) + other * skew(pose.arm_b),
                    own + other, a.inverse_inertia + b.inverse_inertia);
}

Screw speed_from(Response r, Screw impulse) {
    return Screw(r.linear * impulse.linear + r.mixed * impulse.angular,
                 impulse.linear * r.mixed + r.angular * impulse.angular);
}

mat3 inverse_within(mat3 m, mat3 holds, float scale) {
    return holds * safe_inverse(holds * m * holds + (mat3(1.000001) - holds) * scale) * holds;
}

// The locked rows, inverted by their Schur complement. A compliance makes them springs.
Response inverse_of(Response r, Pose pose, Joint j) {
    float softness = recovery_rate() / substep;
    mat3 stretching = r.linear + mat3(softness * j.stretch_compliance), bending = r.angular
        + mat3(softness * j.bend_compliance);
    mat3 linear = inverse_within(stretching, pose.holds_linear, trace_of(stretching)), lever = linear
        * r.mixed;
    mat3 angular =
        inverse_within(bending - transpose(r.mixed) * lever, pose.holds_angular, trace_of(bending));
    return Response(linear + lever * angular * transpose(lever), -lever * angular, angular);
}

// Along the chord of the substep.
vec3 anchor_velocity(Mover body, vec3 arm) {
    vec3 swing = cross(body.spin, arm);
    return body.velocity + swing + cross(body.spin, swing) * (substep / 2.0);
}

// The fastest that the axis may move toward a limit that ends the step `room` away, having `receded` in it.
float closing_allowed(float room, float receded, float recovery) {
    if (room <= 0.0) return max(room * recovery_rate(), -sqrt(-room * recovery));
    return min(room / substep, max((room - receded) / substep, receded / dt));
}

// One way in which the joint is free. It moves at `speed` + `mobility` × the impulse along it.
struct Row {
    Screw along;  // A unit impulse, with what the locked rows give in answer.
    float speed, mobility;
};

Row row_of(Screw axis, Response response, Response holding, Screw speed) {
    Screw along = plus(axis, speed_from(holding, speed_from(response, axis)), -1.0);
    return Row(along, power(axis, speed), power(axis, speed_from(response, along)));
}

struct Limits { vec2 ends, receded; float recovery; };

// The nearest impulse that keeps a row's travel within its limits.
float within_limits(float impulse, float travel, Limits limits, float speed, float mobility) {
    float down = closing_allowed(travel - limits.ends.x, limits.receded.x, limits.recovery),
          up = closing_allowed(limits.ends.y - travel, limits.receded.y, limits.recovery);
    return min(max(impulse, (-down - speed) / mobility), (up - speed) / mobility);
}

// `motor` is its speed and its strength.
float axis_impulse(Joint j, vec2 motor, float travel, float speed, float mobility) {
    if (mobility <= 0.0) return 0.0;
    // A spring is explicit, which keeps its energy, and so can be no stiffer than the substep allows.
    float stiffness = min(j.stiffness, 0.5 / (mobility * substep * substep)), damping = j.damping * substep;
    float impulse = -(stiffness * substep * (travel - j.rest) + damping * speed) / (1.0 + damping * mobility);
    impulse += clamp((motor.x - speed) / mobility - impulse, -motor.y * substep, motor.y * substep);
    Limits limits = Limits(vec2(j.low, j.high), j.receded, j.recovery);
    return within_limits(impulse, travel, limits, speed, mobility);
}

// `lag` is how far its motor is behind. It makes that up, unless it lacks the strength or meets a limit.
Screw solve(Joint j, vec2 motor, inout float lag, Pose pose, Twist twist, Mover a, Mover b) {
    Response response = response_of(pose, a, b), holding = inverse_of(response, pose, j);
    Screw speed = Screw(anchor_velocity(a, pose.arm_a) - anchor_velocity(b, pose.arm_b), a.spin - b.spin);
    Screw impulse = plus(Screw(vec3(0.0), vec3(0.0)),
        speed_from(holding, plus(speed, pose.error, recovery_rate())), -1.0);
    speed = plus(speed, speed_from(response, impulse), 1.0);
    Row free = row_of(pose.axis, response, holding, speed);
    float stride = motor.x * substep;
    motor.x += lag * recovery_rate();
    float push = axis_impulse(j, motor, pose.travel, free.speed, free.mobility);
    float reached = free.speed + push * free.mobility;
    bool keeps_up = abs(reached - motor.x) <= 1e-4 * (abs(free.speed) + abs(motor.x));
    lag = keeps_up ? lag + stride : reached * substep;  // The next substep takes off how far it has gone.
    if (has_twists) {  // A ball's swing and its twist push on each other, so they take turns.
        Row about = row_of(Screw(vec3(0.0), twist.axis), response, holding, speed);
        float coupling = power(pose.axis, speed_from(response, about.along)), torque = 0.0;
        Limits limits = Limits(j.twist, vec2(0.0), j.recovery);
        for (int sweep = 0; sweep < 2; sweep++) {
            float spin = about.speed + coupling * push;
            torque = j.kind == BALL ? within_limits(0.0, twist.angle, limits, spin, about.mobility) : 0.0;
            push = axis_impulse(j, motor, pose.travel, free.speed + coupling * torque, free.mobility);
        }
        impulse = plus(impulse, about.along, torque);
    }
    return plus(impulse, free.along, push);
}

// Along its free axis, as the bodies truly moved in the last substep.
float last_speed(Joint j, Pose pose) {
    vec3 own = spin_of(j.a), other = spin_of(j.b);
    vec3 velocity = velocity_of(j.a) + cross(own, pose.arm_a) - velocity_of(j.b) - cross(other, pose.arm_b);
    return power(pose.axis, Screw(velocity, own - other));
}

void update(inout Point p) {
    Joint j = table_Joint(joints_at, p.index);
    Mover a = mover_of(j.a, motion_turn(j.a)), b = mover_of(j.b, motion_turn(j.b));
    if (a.inverse_mass + b.inverse_mass == 0.0) return;  // Both sleep.
    Twist twist = Twist(p.angle, vec3(0.0));
    Pose pose = pose_of(j, twist);
    p.angle = twist.angle;
    // Forces, and a motor's speed, are given in the time of the effect that has the joint.
    float pace = pace_of(j.a) > 0.0 ? pace_of(j.a) : pace_of(j.b);
    j.stiffness *= pace;
    float kept = kept_share(p.age);
    float leak = softness_of(JOINT_SPRING, substep).leak;
    apply(Push(p.impulse, p.torque_a, p.torque_b), -kept * (1.0 - leak), a, b);
    vec2 motor = vec2(motors_speed(p.index), motors_strength(p.index)) * pace;
    p.lag -= last_speed(j, pose) * substep;
    Screw push = solve(j, motor, p.lag, pose, twist, a, b);
    push.linear = confine(push.linear);

    float load = max(length(push.linear) / j.break_force, length(push.angular) / j.break_torque)
        / (substep * pace);
    p.strain = p.strain >= 1.0 ? 1.0 : mix(p.strain, load, min(substep / BREAKING_TIME, 1.0));
    if (p.strain >= 1.0) push = Screw(vec3(0.0), vec3(0.0));
    float per_torque =
        sqrt(trace_of(a.inverse_inertia + b.inverse_inertia) / (a.inverse_mass + b.inverse_mass));
    float correction =
        distance(push.linear, kept * p.impulse) + per_torque * distance(push.angular, kept * p.couple);
    p.age = p.strain >= 1.0 ? IDLE : older(p.age, length(push.linear) + per_torque * length(push.angular),
        correction);
    p.impulse = push.linear;
    p.couple = push.angular;
    p.torque_a = cross(pose.arm_a, push.linear) + push.angular;
    p.torque_b = -cross(pose.arm_b, push.linear) - push.angular;
}

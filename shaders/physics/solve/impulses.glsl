// What contacts and joints share. Each keeps its impulse from one substep to the next, and corrects it.
// All correct at once, so a body's mass is split among those that act on it (Tonge and others, 2012).
// A mobility is an inverse effective mass: the speed that a unit impulse gives.

// An `age` counts the substeps since a constraint last took a blow. An IDLE one has no share of the mass.
const float IDLE = -1.0, OLDEST = 400.0;

// The share of its impulse that a constraint starts the next substep from. Keeping all of it would make a
// spring of a light body under a heavy one. Nesterov's k / (k + r) damps that at any ratio of masses.
float kept_share(float age) { return max(age, 0.0) / (age + 7.0) * ((OLDEST + 7.0) / OLDEST); }

// It starts again when the correction is as large as the impulse itself.
float older(float age, float impulse, float correction) {
    return clamp(16.0 * impulse / max(correction, 1e-30) - 15.0, 0.0, min(age + 1.0, OLDEST));
}

// Its constraints cannot all pull one way, so each further one counts for less.
float sharing_among(float constraints) { return max(0.2 + 0.8 * constraints, 1.0); }

// The share falls slowly, as a jump in stiffness shakes a pile.
const float SHARING_KEPT = 0.98;

// A constraint is a damped spring, taken implicitly, as in Box2D (Catto, "Soft Constraints", 2011).
struct Softness {
    float recovery;  // The speed that it asks for, for each metre of error.
    float leak;      // The share of its impulse that it lets go of in each substep.
};

// Its frequency is in cycles a substep, for the mass that it joins. A load sinks it by g / ω².
struct Spring { float frequency, damping_ratio; };

// Box2D's contacts have at most 1/8, and a ratio of 10. Here a load passes down a stack by only one body in
// a substep, and with that spring the delay keeps a tall stack bouncing.
const Spring CONTACT_SPRING = Spring(1.0 / 9.0, 20.0), JOINT_SPRING = Spring(1.0 / 7.0, 10.0);
// Between effects, where one point of a cloth may bear a crate. The points' own dampers stop the bouncing.
const Spring COUPLING_SPRING = Spring(3.0 / 4.0, 20.0);

Softness softness_of(Spring spring, float substep) {
    float turn = TAU * spring.frequency, damped = 2.0 * spring.damping_ratio + turn;
    return Softness(turn / (damped * substep), 1.0 / (turn * damped));
}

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

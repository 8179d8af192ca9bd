// One substep of semi-implicit Euler.
#include "liquid/walls.glsl"

uniform Points loads;
uniform Points pressed;
uniform float early;  // Seconds from the start of the first substep to the end of the step.

const float SYRUP = 1e-4;  // m²/s. Anything thicker hardly foams.

void update(inout Point p) {
    float h = law.substep, strain = pressed_strain(p.index), squeeze = pressed_squeeze(p.index);
    float is_alive = float(p.age < p.lifetime);
#ifdef POINT_HAS_heaviness
    float heaviness = p.heaviness, viscosity = p.viscosity / heaviness;
#else
    float heaviness = 1.0, viscosity = law.viscosity;
#endif
    vec3 from_walls = p.away * (max(strain, 0.0) * law.wall_stiffness / heaviness);
    vec3 acceleration = (p.push + loads_acceleration(p.index) + from_walls) * float(p.age >= p.held);
    p.velocity = limited(p.velocity + acceleration * h, law.top_speed);
    p.velocity = is_alive > 0.0 ? p.velocity : vec3(0.0);
    meet_walls(p, early - h * float(repetition + 1), viscosity);
    p.position += p.velocity * h;
    // A share of a lasting squeeze stops pushing back, which damps sound and leaves waves alone.
    float relaxing = (law.give * max(squeeze, 0.0) - p.slack) * law.relaxing;
    p.slack += max(relaxing, -law.swelling * (0.03 + 2.0 * p.slack));
    // Air is beaten in where the liquid churns at its surface.
    float beating = max(loads_churning(p.index) * law.frothing - 1.0, 0.0) * saturated(0.3 - 10.0 * squeeze);
    p.foam += ((1.0 - p.foam) * min(beating, 8.0) / (1.0 + viscosity / SYRUP) - p.foam) * law.foam_rate;
    p.age += h * is_alive;
    p.is_new = 0.0;
}

// Jacobi's method, with Chebyshev's weights for the errors that the next level cannot see.
#include "smoke/pressure/level.glsl"

uniform vec3 relaxations;

void update(inout Point p) {
    float residual;
    RESIDUAL(residual, self_source, self_diagonal, self_weights, self_pressure, self_shape, p.cell)
    p.pressure += p.diagonal > 0.0 ? relaxations[repetition % 3] * residual / p.diagonal : 0.0;
}

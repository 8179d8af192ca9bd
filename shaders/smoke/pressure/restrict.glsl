// What the finer level has left is this one's source.
#include "smoke/pressure/level.glsl"

uniform Cells finer;

void update(inout Point p) {
    p.pressure = p.source = 0.0;
    for (int corner = 0; corner < 1 << AXES; corner++) {
        ivec3 child = 2 * p.cell + (ivec3(corner, corner >> 1, corner >> 2) & 1);
        float residual;
        RESIDUAL(residual, finer_source, finer_diagonal, finer_weights, finer_pressure, finer_shape, child)
        p.source += all(lessThan(child, finer_shape)) ? residual : 0.0;
    }
}

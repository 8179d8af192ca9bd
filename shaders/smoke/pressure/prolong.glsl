// Adds the coarser level's correction. It leans toward a neighbour's as far as the face between is open.
#include "smoke/pressure/level.glsl"

uniform Cells coarser;

const float OVERSHOOT = 1.04;  // The coarser level is solved only roughly, and so falls a little short.

void update(inout Point p) {
    ivec3 parent = p.cell >> 1;
    float own = coarser_pressure(parent), correction = own;
    for (int k = 0; k < AXES; k++) {
        bool is_high = (p.cell[k] & 1) == 1;
        ivec3 next = p.cell + along(k);
        next[k] = next[k] == self_shape[k] ? 0 : next[k];
        float weight = is_high ? self_weights(next)[k] : p.weights[k];
        float beside = coarser_pressure(parent + along(k) * (is_high ? 1 : -1));
        bool leaks = p.leaks[k] > 0.0 && weight == 0.0 && self_shape[k] > 1;
        correction += 0.25 * (weight > 0.0 ? beside - own : leaks ? -2.0 * own : 0.0);
    }
    p.pressure += p.diagonal > 0.0 ? OVERSHOOT * correction : 0.0;
}

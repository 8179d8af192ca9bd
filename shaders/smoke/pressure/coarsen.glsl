// A coarser level's weights: the sums over its faces, each less by how much further apart the cells are.
#include "smoke/pressure/level.glsl"

uniform Cells finer;

uniform vec3 last_finer, last_own;  // The last cell's width along each axis, in cells of the finer level.

vec3 width_of(ivec3 cell, ivec3 shape, float usual, vec3 last) {
    return mix(vec3(usual), last, equal(cell + shape * ivec3(lessThan(cell, ivec3(0))), shape - 1));
}

vec3 weights_of(ivec3 cell, out vec3 leaks) {
    vec3 sum = leaks = vec3(0.0);
    for (int corner = 0; corner < 1 << AXES; corner++) {
        ivec3 side = ivec3(corner, corner >> 1, corner >> 2) & 1, child = 2 * cell + side;
        float exists = float(all(lessThan(child, finer_shape)));
        vec3 width = width_of(child, finer_shape, 1.0, last_finer);
        vec3 apart = width + width_of(child - 1, finer_shape, 1.0, last_finer);
        sum += finer_weights(child) * apart * vec3(1 - side) * exists;
        leaks += finer_leaks(child) * width * exists;
    }
    vec3 width = width_of(cell, self_shape, 2.0, last_own);
    leaks /= width;
    sum /= width + width_of(cell - 1, self_shape, 2.0, last_own);
    return sum * vec3(greaterThan(self_shape, ivec3(1)));
}

void update(inout Point p) {
    vec3 unused;
    p.weights = weights_of(p.cell, p.leaks);
    p.diagonal = dot(p.weights + p.leaks, vec3(1.0));
    for (int k = 0; k < AXES; k++) {
        ivec3 next = p.cell + along(k);
        next[k] = next[k] == self_shape[k] ? 0 : next[k];
        p.diagonal += weights_of(next, unused)[k];
    }
}

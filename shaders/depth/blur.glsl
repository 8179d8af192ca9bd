// A Gaussian along one axis, of three numbers a cell.
#include "lib/lattice.glsl"

uniform Cells source;
uniform ivec2 along;
uniform float sigma;

vec3 numbers_at(int row);

vec3 blurred_at(int row) {
    ivec2 way = along, shape = source_shape.xy, cell = lattice_cell(row, shape);
    int reach = int(ceil(2.5 * sigma));
    float falloff = -0.5 / (sigma * sigma), total = 0.0;
    vec3 sum = vec3(0.0);
    for (int k = -reach; k <= reach; k++) {
        float weight = exp(falloff * float(k * k));
        sum += weight * numbers_at(lattice_index(cell + way * k, shape));
        total += weight;
    }
    return sum / total;
}

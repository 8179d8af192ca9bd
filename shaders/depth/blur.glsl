#include "lib/lattice.glsl"

uniform Points source;
uniform ivec2 cells, along;
uniform float sigma;

void update(inout Point p) {
    ivec2 size = cells, way = along, cell = lattice_cell(p.index, size);
    int reach = int(ceil(2.5 * sigma));
    float falloff = -0.5 / (sigma * sigma), total = 0.0;
    p.value = vec4(0.0);
    for (int k = -reach; k <= reach; k++) {
        float weight = exp(falloff * float(k * k));
        p.value += weight * source_value(lattice_index(cell + way * k, size));
        total += weight;
    }
    p.value /= total;
}

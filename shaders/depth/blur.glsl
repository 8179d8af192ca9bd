uniform Points source;
uniform ivec2 cells, along;
uniform float sigma;

void update(inout Point p) {
    ivec2 size = cells, way = along, cell = ivec2(p.index % size.x, p.index / size.x);
    int reach = int(ceil(2.5 * sigma));
    float falloff = -0.5 / (sigma * sigma), total = 0.0;
    p.value = vec4(0.0);
    for (int k = -reach; k <= reach; k++) {
        ivec2 other = clamp(cell + way * k, ivec2(0), size - 1);
        float weight = exp(falloff * float(k * k));
        p.value += weight * source_value(other.y * size.x + other.x);
        total += weight;
    }
    p.value /= total;
}

// Light beyond white keeps its hue and pales, where clipping each part would shift it.
vec3 paled(vec3 rgb) {
    float peak = max(max(rgb.r, rgb.g), max(rgb.b, 1.0));
    return mix(vec3(1.0), rgb / peak, 4.0 / (peak + 3.0));
}

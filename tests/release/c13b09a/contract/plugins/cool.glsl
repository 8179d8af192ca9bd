void update(inout Point p) {
    p.heat = 0.9 * p.heat + 0.05 * self_heat(p.cell + ivec3(1, 0, 0)) + 0.001 * p.position.y;
}

// The trail spreads, and a tenth of it fades.
void update(inout Point p) {
    ivec3 x = ivec3(1, 0, 0), y = ivec3(0, 1, 0);
    float beside =
        self_scent(p.cell + x) + self_scent(p.cell - x) + self_scent(p.cell + y) + self_scent(p.cell - y);
    p.scent = 0.9 * (0.6 * p.scent + 0.1 * beside);
}

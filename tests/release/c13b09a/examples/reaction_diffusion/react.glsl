uniform float feed, kill;

vec2 amounts(ivec2 cell) { return vec2(self_u(cell), self_v(cell)); }

void update(inout Point p) {
    ivec2 cell = p.cell.xy, x = ivec2(1, 0), y = ivec2(0, 1);
    vec2 beside = amounts(cell + x) + amounts(cell - x) + amounts(cell + y) + amounts(cell - y);
    float reacted = p.u * p.v * p.v;
    p.u += 0.2 * (beside[0] - 4.0 * p.u) - reacted + feed * (1.0 - p.u);
    p.v += 0.1 * (beside[1] - 4.0 * p.v) + reacted - (feed + kill) * p.v;
}

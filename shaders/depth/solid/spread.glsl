// Jump flooding (Rong and Tan, 2006): each cell takes the nearest foot that it or those a stride away know.
uniform int stride;

void update(inout Point p) {
    ivec2 cell = p.cell.xy;
    vec2 here = vec2(cell) * self_spacing.xy;
    float least = 1e30;
    int reach = stride;
    for (int k = 0; k < 9; k++) {
        ivec2 other = cell + (ivec2(k % 3, k / 3) - 1) * reach;
        vec2 foot = self_foot(other), outward = self_outward(other);
        float square = outward == vec2(0.0) ? 1e30 : dot(foot - here, foot - here);
        p.foot = square < least ? foot : p.foot;
        p.outward = square < least ? outward : p.outward;
        least = min(least, square);
    }
}

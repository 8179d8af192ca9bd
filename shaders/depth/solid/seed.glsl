// A cell beside the outline finds its foot on it, by a step of Newton's method, and the way out there.
uniform Cells filled;

// Along one axis: the rise to a neighbour across the outline, or else the mean rise; and 1 if there is one.
vec2 rise(ivec2 cell, ivec2 way) {
    float own = filled_excess(cell);
    vec2 beside = vec2(filled_excess(cell - way), filled_excess(cell + way));
    vec2 rises = (beside - own) * vec2(-1.0, 1.0);
    vec2 crosses = vec2(notEqual(greaterThan(beside, vec2(0.0)), bvec2(own > 0.0)));
    vec2 steep = abs(rises) * crosses;
    return crosses == vec2(0.0) ? vec2((rises.x + rises.y) / 2.0, 0.0)
                                : vec2(steep.x > steep.y ? rises.x : rises.y, 1.0);
}

void update(inout Point p) {
    vec2 right = rise(p.cell.xy, ivec2(1, 0)), up = rise(p.cell.xy, ivec2(0, 1));
    vec2 slope = vec2(right.x, up.x) / self_spacing.xy;
    float depth = filled_excess(p.index) / max(length(slope), 1e-12);
    p.outward = -unit(slope) * max(right.y, up.y);  // Zero for a cell that knows of no foot.
    p.foot = vec2(p.cell.xy) * self_spacing.xy + p.outward * depth;
}

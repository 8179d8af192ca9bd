// What moves at v obeys change + v · slope = 0. Least squares over a window gives
// v = -Σ change × slope / Σ |slope|²; this writes the terms, and a blur sums them.
uniform Cells source;

float rise(ivec2 cell, ivec2 way) { return (source_level(cell + way) - source_level(cell - way)) / 2.0; }

void update(inout Point p) {
    vec2 slope = vec2(rise(p.cell.xy, ivec2(1, 0)), rise(p.cell.xy, ivec2(0, 1)));
    p.drift = -source_change(p.index) * slope;
    p.steepness = dot(slope, slope);
}

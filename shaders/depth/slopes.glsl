// What moves at v obeys change + v · slope = 0. Least squares over a window gives
// v = -Σ change × slope / Σ |slope|²; this writes the terms, and a blur sums them.
uniform Points source;
uniform ivec2 cells;

float level_at(ivec2 cell) {
    cell = clamp(cell, ivec2(0), cells - 1);
    return source_value(cell.y * cells.x + cell.x).x;
}

void update(inout Point p) {
    ivec2 cell = ivec2(p.index % cells.x, p.index / cells.x);
    vec2 slope = vec2(level_at(cell + ivec2(1, 0)) - level_at(cell - ivec2(1, 0)), level_at(cell + ivec2(0, 1)) - level_at(cell - ivec2(0, 1))) / 2.0;
    p.value = vec4(-source_value(p.index).y * slope, dot(slope, slope), 0.0);
}

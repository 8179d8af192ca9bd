// Paints a sheet only where the visitor is.
uniform Cells field;

void paint(inout Fragment f) {
    float outside = field_distance_at(f.position);
    f.color.a *= saturated(0.5 - outside / clamp(fwidth(outside), 1e-9, 4.0 * length(fwidth(f.position))));
}

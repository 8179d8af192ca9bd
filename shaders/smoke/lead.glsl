// Half of the step's whole pressure, times the step. It fades a little, or in a closed box it would drift.
uniform Cells level;
uniform float kept;

void update(inout Point p) {
    p.pressure = level_diagonal(p.index) > 0.0 ? (p.pressure + level_pressure(p.index) / 2.0) * kept : 0.0;
}

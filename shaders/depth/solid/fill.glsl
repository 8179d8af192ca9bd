// Presence less the threshold, so positive in the visitor. The grid is wider than the maps: a visitor who
// reaches their edge goes on beyond it, as far as an empty rim that closes the outline.
uniform Cells maps;
uniform float threshold;
uniform int rim;

void update(inout Point p) {
    ivec2 cell = p.cell.xy, from_edge = min(cell, self_shape.xy - 1 - cell);
    float presence = maps_presence(cell - (self_shape.xy - maps_shape.xy) / 2);
    p.excess = (min(from_edge.x, from_edge.y) < rim ? 0.0 : presence) - threshold;
}

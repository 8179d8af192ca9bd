#include "ribbons/spline.glsl"

void update(inout Point p) {
    int points_an_edge = (anchors - 1) * (subdivisions + 1) + 1;
    p.position = position_along(p.index / points_an_edge, p.index % points_an_edge);
}

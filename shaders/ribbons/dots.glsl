// The debug view: anchors in white, and the points between them in amber.
#include "ribbons/spline.glsl"
#include "ribbons/placing.glsl"

void place(inout Vertex v) {
    int points_an_edge = (anchors - 1) * (subdivisions + 1) + 1, j = v.index % points_an_edge;
    v.position = shown(position_along(v.index / points_an_edge, j));
    v.color = j % (subdivisions + 1) == 0 ? vec4(1.0) : vec4(1.0, 0.35, 0.0, 1.0);
}

// Places a mesh's vertices. Those along a seam in its texture share one point of the cloth.
#define POSITION cloth_position
uniform Points cloth;
uniform Points vertices;
#include "cloth/shell/wedges.glsl"

uniform PerPoint color;

void place(inout Vertex v) {
    int index = int(vertices_point(v.index));
    v.position = cloth_position(index);
    v.normal = unit(area_at(index, cloth_rows(index)));
    v.color *= color(cloth_probe(index));
}

#define POSITION cloth_position
#define STATE cloth_state
uniform Points cloth;
#include "cloth/sheet.glsl"

uniform PerPoint color;

void place(inout Vertex v) {
    ivec2 cell = cell_of(v.index);
    v.position = cloth_position(v.index);
    v.normal = normal_at(cell);
    v.color = color(cloth_probe(v.index));
    v.custom.xy = vec2(cell);
}

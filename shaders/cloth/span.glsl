// A pass of the longest links.
#include "cloth/spans.glsl"

uniform Constant span_count;
uniform vec3 spans[span_count];

void update(inout Point p) {
    vec3 shift = vec3(0.0);
    for (int k = 0; k < span_count; k++) shift += span_shift(p.position, cell_of(p.index), spans[k]);
    move(p, shift);
}

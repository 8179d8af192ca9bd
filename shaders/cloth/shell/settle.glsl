// A mesh's second pass: every edge at once, then the tethers.
#define POSITION self_position
#include "cloth/tethers.glsl"
#include "cloth/shell/wedges.glsl"

uniform Membrane membrane;

void update(inout Point p) {
    vec3 shift = vec3(0.0);
    for (int k = 0; k < wedge_count(p.rows); k++) {
        int row = int(p.rows.x) + k;
        vec3 link = self_position(wedge(p.rows, k).x) - p.position;
        shift += excess(link, wedges_rest(row)) * min(wedges_share(row), membrane.spring * wedges_shape(row));
    }
    move(p, shift);
    keep_tethered(p);
}

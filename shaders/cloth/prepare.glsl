// Once a step, for a sheet: tearing, then the loads.
#define POSITION self_position
#define STATE self_state
#include "cloth/loads.glsl"
#include "cloth/sheet.glsl"

uniform vec2 breaking_length;  // Across and down.

int tear(ivec2 cell, vec3 position, int axis) {
    vec3 next = self_position(index_of(cell + ivec2(1 - axis, axis)));
    return distance(next, position) > breaking_length[axis] ? TORN_RIGHT << axis : 0;
}

void update(inout Point p) {
    ivec2 cell = cell_of(p.index);
    if (tears) p.state = float(int(p.state) | tear(cell, p.position, 0) | tear(cell, p.position, 1));
    apply_loads(p, normal_at(cell));
}

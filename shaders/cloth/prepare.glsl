// Once a step, for a sheet: tearing, then the loads.
#define POSITION self_position
#define STATE self_state
#include "cloth/loads.glsl"
#include "cloth/sheet.glsl"

uniform vec2 breaking_length;  // Across and down.

// A link's length, or `otherwise` if it is torn or off the sheet.
float length_of(ivec2 cell, int axis, float otherwise) {
    ivec2 end = cell + ivec2(1 - axis, axis);
    bool is_whole = on_sheet(cell) && on_sheet(end) && !torn(cell, TORN_RIGHT << axis);
    return is_whole ? distance(self_position(index_of(end)), self_position(index_of(cell))) : otherwise;
}

// The solver stretches alternate links by more, so a thread's stretch is a mean of three. The longest snaps.
int tear(ivec2 cell, int axis) {
    ivec2 along = ivec2(1 - axis, axis);
    float own = length_of(cell, axis, 0.0);
    float before = length_of(cell - along, axis, own), after = length_of(cell + along, axis, own);
    bool snaps = (before + 2.0 * own + after) / 4.0 > breaking_length[axis] && own >= max(before, after);
    return snaps ? TORN_RIGHT << axis : 0;
}

void update(inout Point p) {
    ivec2 cell = cell_of(p.index);
    if (tears) p.state = float(int(p.state) | tear(cell, 0) | tear(cell, 1));
    apply_loads(p, normal_at(cell));
}

// Takes the pressure's gradient from the velocity. What the next step carries already has half of its
// pressure, which is guessed to be this step's. That makes the step second order, and swirls last.
#include "smoke/faces.glsl"

uniform Cells level;
uniform Cells lead;
uniform Cells paths;

void update(inout Point p) {
    for (int k = 0; k < AXES; k++) {
        ivec3 cell = face_cell(p.cell, k), low = cell - along(k);
        float is_free = float(wall_kind(p.walls, k) == FREE);
        p.velocity[k] -= is_free * rise_across(cell, k, level_pressure(low), level_pressure(cell));
        float early = is_free * rise_across(cell, k, lead_pressure(low), lead_pressure(cell));
        // Where the air turns or shears much in one step, the guess is poor and could add energy.
        float haste = 2.0 * (paths_haste(low) + paths_haste(cell));
        p.carried[k] = p.velocity[k] - early / (1.0 + haste * haste);
    }
}

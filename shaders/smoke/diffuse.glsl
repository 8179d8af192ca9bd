// One explicit substep of viscosity. Air does not slip on a wall, so beyond one lies its mirror image.
#include "smoke/faces.glsl"

uniform Cells walls;
uniform vec3 shares;  // Viscosity × substep / spacing², along each axis.

void update(inout Point p) {
    for (int k = 0; k < AXES; k++) {
        ivec3 cell = face_cell(p.cell, k);
        float own = self_velocity(cell)[k], change = 0.0;
        float lid = (walls_velocity(cell)[k] + walls_velocity(cell - along(k))[k]) / 2.0;
        for (int j = 0; j < AXES; j++)
            for (int side = -1; side <= 1; side += 2) {
                ivec3 other = cell + along(j) * side;
                bool is_beyond = j != k && !bounds.wraps[j] && (other[j] < 0 || other[j] >= bounds.shape[j]);
                float step_up = self_velocity(other)[k] - own;
                step_up *= wall_kind(self_walls(other), k) == BURIED ? 2.0 : 1.0;
                change += shares[j] * (is_beyond ? (bounds.is_open[j] ? 0.0 : 2.0 * (lid - own)) : step_up);
            }
        p.velocity[k] = wall_kind(p.walls, k) == FREE ? own + change : own;
    }
}

// The first half of MacCormack's scheme for the velocity: each face takes the value from where it came.
#include "smoke/faces.glsl"

uniform Cells faces;
uniform Cells paths;

void update(inout Point p) {
    for (int k = 0; k < AXES; k++) {
        ivec3 cell = face_cell(p.cell, k);
        vec3 back = (paths_back(cell) + paths_back(cell - along(k))) / 2.0;
        p.carried[k] = faces_carried_at(p.position + vec3(cell - p.cell) * bounds.spacing + back)[k];
    }
}

#include "bodies/edits.glsl"

void update(inout Point p) {
    for (int k = 0; k < min(edit_count, MOST_EDITS); k++) {
        Edit edit = edit_number(k);
        if (edit.part != p.index || edit.kind > REMOVE) continue;
        p.present = float(edit.kind == PLACE);
        if (edit.kind == REMOVE) continue;
        mat3 axes = rotation_of(edit.orientation);
        vec3 scale = traits_of(p.index).scale;
        p.position = edit.place;
        p.orientation = edit.orientation;
        p.stretch = p.shear = vec3(0.0);
        p.axis_x = axes[0] * scale.x;
        p.axis_y = axes[1] * scale.y;
        p.axis_z = axes[2] * scale.z;
    }
}

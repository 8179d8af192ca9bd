#include "bodies/edits.glsl"

void update(inout Point p) {
    for (int k = 0; k < min(edit_count, MOST_EDITS); k++) {
        Edit edit = edits_Edit(0, k);
        if (edit.part != p.index || edit.kind > REMOVE) continue;
        p.present = float(edit.kind == PLACE);
        if (edit.kind == REMOVE) continue;
        p.position = edit.place;
        p.orientation = edit.orientation;
        p.stretch = p.shear = vec3(0.0);
    }
}

#include "bodies/edits.glsl"
#include "physics/shapes/states.glsl"

uniform Points pose;

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    mat3 turn = rotation_of(pose_orientation(p.index));
    for (int k = 0; k < min(edit_count, MOST_EDITS); k++) {
        Edit edit = edits_Edit(0, k);
        if (edit.part != p.index) continue;
        if (edit.kind <= REMOVE) {
            p.velocity = edit.velocity;
            p.spin = edit.spin;
            p.state = PLACED;
            continue;
        }
        p.state = max(p.state, PUSHED);
        if (edit.kind >= SET_VELOCITY) {
            p.velocity = edit.kind == SET_VELOCITY ? edit.velocity : p.velocity;
            p.spin = edit.kind == SET_SPIN ? edit.spin : p.spin;
            continue;
        }
        vec3 arm = edit.kind == PUSH_AT ? confine(edit.place - pose_position(p.index)) : vec3(0.0);
        p.velocity += edit.velocity * traits.inverse_mass;
        p.spin += turn * (inverse_inertia_of(traits) * (cross(arm, edit.velocity) * turn));
    }
}

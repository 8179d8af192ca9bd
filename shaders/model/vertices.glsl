// Morph, skin and place each vertex. tables.py lays out its rows.
#include "model/placing.glsl"

uniform Points table;
uniform Points pose;
uniform int influence_sets, first_bone;

void update(inout Point p) {
    int at = p.index * (RestVertex_ROWS + influence_sets * Influences_ROWS);
    RestVertex rest = table_RestVertex(at, 0);
    vec3 position = rest.position, normal = rest.normal;
    for (int k = 0; k < rest.targets; k++) {
        float weight = pose_value(rest.first_slot + k).x;
        MorphShift shift = table_MorphShift(rest.shifts_at, k);
        position += weight * shift.position;
        normal += weight * shift.normal;
    }
    mat3x4 skin = mat3x4(0.0);
    for (int set = 0; set < influence_sets; set++) {
        Influences four = table_Influences(at + RestVertex_ROWS, set);
        for (int k = 0; k < 4; k++) skin += four.weights[k] * rows_of(first_bone + four.bones[k]);
    }
    put(p, vec4(position, 1.0) * skin);
    mat3 linear = transpose(mat3(skin));
    p.normal =
        frame_turned(turn_in_scene(), unit(cofactors(linear) * normal) * sign(determinant(linear)));
}

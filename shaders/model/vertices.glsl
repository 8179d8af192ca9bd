// Morph, skin and place each vertex. tables.py lays out its rows.
#include "model/placing.glsl"

uniform Points table;
uniform Points pose;
uniform int influence_sets, first_bone;

void update(inout Point p) {
    int at = p.index * (3 + 2 * influence_sets), shifts = int(table_row(at + 2).x);
    vec4 position = table_row(at), normal = table_row(at + 1);
    int first_slot = int(position.w), targets = int(normal.w);
    for (int k = 0; k < targets; k++) {
        float weight = pose_value(first_slot + k).x;
        position.xyz += weight * table_row(shifts + 2 * k).xyz;
        normal.xyz += weight * table_row(shifts + 2 * k + 1).xyz;
    }
    mat3x4 skin = mat3x4(0.0);
    for (int set = 0; set < influence_sets; set++) {
        ivec4 bones = first_bone + ivec4(table_row(at + 3 + 2 * set));
        vec4 weights = table_row(at + 4 + 2 * set);
        for (int k = 0; k < 4; k++) skin += weights[k] * rows_of(bones[k]);
    }
    put(p, vec4(position.xyz, 1.0) * skin);
    mat3 linear = transpose(mat3(skin));
    p.normal =
        frame_turned(turn_in_scene(), unit(cofactors(linear) * normal.xyz) * sign(determinant(linear)));
}

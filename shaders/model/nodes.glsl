// The matrix of each node and then of each bone, as three rows. Each walks up to its root by itself.
#include "lib/pose.glsl"

uniform Points rig;
uniform Points pose;
uniform int node_count, depth;

mat4 fixed_matrix(int k) {
    RigEntry entry = rig_RigEntry(0, k);
    return transpose(mat4(entry.x, entry.y, entry.z, vec4(0.0, 0.0, 0.0, 1.0)));
}

int owner_of(int k) { return rig_RigEntry(0, k).owner; }

mat4 own_matrix(int node) {
    vec4 turn = pose_value(3 * node + 1), scale = pose_value(3 * node + 2);
    return fixed_matrix(node) * mat4(frame_turned(turn, vec3(scale.x, 0.0, 0.0)), 0.0,
                                     frame_turned(turn, vec3(0.0, scale.y, 0.0)), 0.0,
                                     frame_turned(turn, vec3(0.0, 0.0, scale.z)), 0.0,
                                     pose_value(3 * node).xyz, 1.0);
}

void update(inout Point p) {
    bool is_bone = p.index >= node_count;
    mat4 matrix = is_bone ? fixed_matrix(p.index) : mat4(1.0);
    int node = is_bone ? owner_of(p.index) : p.index;
    for (int level = 0; level < depth && node >= 0; level++) {
        matrix = own_matrix(node) * matrix;
        node = owner_of(node);
    }
    matrix = transpose(matrix);
    p.x = matrix[0];
    p.y = matrix[1];
    p.z = matrix[2];
}

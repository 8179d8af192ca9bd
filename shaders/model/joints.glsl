// Where each node is in the scene, for what follows it.
#include "model/placing.glsl"

// From whichever of its four parts is largest, which keeps it accurate.
vec4 quaternion_of(mat3 m) {
    vec3 sums = vec3(m[1].z + m[2].y, m[2].x + m[0].z, m[0].y + m[1].x);
    vec3 differences = vec3(m[1].z - m[2].y, m[2].x - m[0].z, m[0].y - m[1].x);
    float trace = m[0].x + m[1].y + m[2].z;
    vec4 squares = vec4(1.0 - trace + 2.0 * vec3(m[0].x, m[1].y, m[2].z), 1.0 + trace);
    float largest = max(max(squares.x, squares.y), max(squares.z, squares.w));
    if (largest == squares.w) return unit(vec4(differences, largest));
    if (largest == squares.x) return unit(vec4(largest, sums.z, sums.y, differences.x));
    if (largest == squares.y) return unit(vec4(sums.z, largest, sums.x, differences.y));
    return unit(vec4(sums.y, sums.x, largest, differences.z));
}

void update(inout Point p) {
    mat4x3 matrix = transpose(rows_of(p.index));
    put(p, matrix[3]);
    vec3 right = unit(matrix[0]), front = unit(cross(right, matrix[1]));
    p.orientation = frame_turn_after(turn_in_scene(), quaternion_of(mat3(right, cross(front, right), front)));
}

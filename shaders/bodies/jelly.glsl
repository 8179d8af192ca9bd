// Bends a mesh, given in the body's own axes, with the cells round each vertex.
#include "bodies/drawn.glsl"

uniform int first_part, stride, cells_at;
uniform ivec3 grid_shape;
uniform vec3 grid_low, grid_spacing;

void place(inout Vertex v) {
    int first = first_part + v.instance * stride;
    vec3 at = clamp((v.position - grid_low) / grid_spacing - 0.5, vec3(0.0), vec3(grid_shape - 1));
    vec3 position = vec3(0.0), normal = vec3(0.0);
    float total = 0.0;
    for (int k = 0; k < 8; k++) {
        ivec3 corner = ivec3(k & 1, k >> 1 & 1, k >> 2), cell = min(ivec3(at) + corner, grid_shape - 1);
        int number = int(table_row(cells_at + (cell.x * grid_shape.y + cell.y) * grid_shape.z + cell.z).x);
        int id = first + max(number, 0);
        vec3 shares = mix(1.0 - fract(at), fract(at), vec3(corner));
        float share = (shares.x * shares.y * shares.z + 1e-6) * float(number >= 0);
        mat3 turn = mat3(unit(pose_axis_x(id)), unit(pose_axis_y(id)), unit(pose_axis_z(id)));
        position += share * moved_back(id, pose_position(id) + turn * (v.position - traits_of(id).place));
        normal += share * (turn * v.normal);
        total += share;
    }
    v.position = position / max(total, 1e-30) * pose_present(first);
    v.normal = normal;
    v.color *= tinted(first, color_of(first, motion_velocity(first)));
}

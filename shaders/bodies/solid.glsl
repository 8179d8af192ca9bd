// Places a mesh, given in the unit shape's space, on each of a run of parts, `stride` apart.
#include "bodies/drawn.glsl"

uniform int first_part, stride;

void place(inout Vertex v) {
    int id = first_part + v.instance * stride;
    mat3 axes = mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id));
    int body = traits_of(id).body;
    v.position = moved_back(id, pose_position(id) + axes * v.position * pose_present(id));
    v.normal = turned_back(id, cofactors(axes) * v.normal);
    v.color *= tinted(body, color_of(body, motion_velocity(body)));
}

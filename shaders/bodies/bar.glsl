// Draws a link, a joint or an edge as a bar. Three rows of the table describe each:
//     anchor, part | anchor, part | rest length, thickness, its joint or -1
#include "bodies/drawn.glsl"

uniform Points joints;
uniform PerPoint color;
uniform int bars_at;
uniform float full_strain;  // 0 keeps `color`.
uniform float lift;

vec3 anchor_at(int row) {
    vec4 anchor = table_row(row);
    int id = int(anchor.w);
    mat3 axes = mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id));
    return moved_back(id, pose_position(id) + axes * anchor.xyz);
}

void place(inout Vertex v) {
    int at = bars_at + 3 * v.instance;
    vec3 from = anchor_at(at), to = anchor_at(at + 1), along = unit(to - from);
    vec3 bar = table_row(at + 2).xyz;
    vec3 side = sideways(along);
    v.position =
        mix(from, to, v.position.x + 0.5) + (side * v.position.y + cross(along, side) * v.position.z) * bar.y;
    v.position.z += lift;
    bool is_broken = bar.z >= 0.0 && joints_strain(int(bar.z)) >= 1.0;
    v.position *= is_broken ? 0.0 : pose_present(int(table_row(at).w));
    // Blue is squeezed, white is at rest, and red is stretched.
    float strain = clamp((distance(from, to) / max(bar.x, 1e-9) - 1.0) / max(full_strain, 1e-9), -1.0, 1.0);
    vec3 tint =
        mix(vec3(1.0), strain > 0.0 ? vec3(1.0, 0.03, 0.01) : vec3(0.01, 0.12, 1.0), sqrt(abs(strain)));
    v.color = full_strain > 0.0 ? vec4(tint, 1.0) : color(pose_probe(int(table_row(at).w)));
}

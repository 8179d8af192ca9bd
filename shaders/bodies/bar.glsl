// Draws a link, a joint or an edge as a bar.
#include "bodies/drawn.glsl"

uniform Points joints;
uniform int bars_at;
uniform float full_strain;  // 0 keeps `color`.
uniform float lift;
uniform bool is_a_joint;

vec3 anchor_at(int id, vec3 anchor) {
    mat3 axes = mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id));
    return moved_back(id, pose_position(id) + axes * anchor);
}

void place(inout Vertex v) {
    Bar bar = table_Bar(bars_at, v.instance);
    vec3 from = anchor_at(bar.a, bar.anchor_a), to = anchor_at(bar.b, bar.anchor_b), along = unit(to - from);
    vec3 side = sideways(along);
    v.position = mix(from, to, v.position.x + 0.5)
        + (side * v.position.y + cross(along, side) * v.position.z) * bar.thickness;
    v.position.z += lift;
    bool is_broken = bar.joint >= 0 && joints_strain(bar.joint) >= 1.0;
    v.position *= is_broken ? 0.0 : pose_present(bar.a);
    // Blue is squeezed, white is at rest, and red is stretched.
    float strain =
        clamp((distance(from, to) / max(bar.rest, 1e-9) - 1.0) / max(full_strain, 1e-9), -1.0, 1.0);
    vec3 tint =
        mix(vec3(1.0), strain > 0.0 ? vec3(1.0, 0.03, 0.01) : vec3(0.01, 0.12, 1.0), sqrt(abs(strain)));
    vec4 own = color_of(bar.a, vec3(0.0));
    v.color = full_strain > 0.0 ? vec4(tint, 1.0) : is_a_joint ? own : tinted(bar.a, own);
}

#include "lib/ground.glsl"

void place(inout Vertex v) {
    vec2 corner = quad_corner(v.index) * 2.0 - 1.0;
    // A 2D scene sees the ground side-on, as a band below its height.
    bool upright = has_ground == 0;
    v.position = ground_center
        + ground_reach * (upright ? vec3(corner.x, corner.y - 1.0, -1e-3) : vec3(corner.x, 0.0, corner.y));
    v.normal = upright ? vec3(0.0, 0.0, 1.0) : vec3(0.0, 1.0, 0.0);
    v.uv = upright ? v.position.xy : v.position.xz * vec2(1.0, -1.0);
}

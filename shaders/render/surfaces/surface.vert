#include "render/surfaces/surface_alpha.glsl"

uniform Points mesh;
uniform Constant has_mesh;
uniform mat4 surface_projection;

out vec3 surface_position, surface_normal, surface_local;
invariant gl_Position;  // The passes of what is see-through compare one another's depths.
out vec2 surface_uv;
out vec4 surface_color, surface_custom;
out vec3 surface_extra;

void main() {
    int i = gl_VertexID;
    Vertex v = Vertex(i, gl_InstanceID, vec3(0.0), vec3(0.0), vec2(0.0), vec4(1.0), vec4(0.0));
    if (has_mesh)
        v = Vertex(i, gl_InstanceID, mesh_position(i), mesh_normal(i), vec2(mesh_u(i), mesh_v(i)),
                   mesh_color(i), vec4(0.0));
    surface_local = v.position;
    surface_extra = vec3(v.uv, v.color.a);
#ifdef mesh_HAS_second_uv
    surface_extra.xy = mesh_second_uv(i);
#endif
    if (material_alpha == SURFACE_OPAQUE || material_alpha == SURFACE_MASK) v.color.a = 1.0;
    place(v);
    if (!has_mesh) surface_local = v.position;
    surface_carry(v);
    surface_position = v.position;
    surface_normal = v.normal;
    surface_uv = v.uv;
    surface_color = v.color;
    surface_custom = v.custom;
    gl_Position = surface_projection * vec4(v.position, 1.0);
    gl_PointSize = max(float(frame_size.y) / 240.0, 2.0);
#ifdef SURFACE_IS_BAKED
    gl_Position = baked_position(v.uv);
    gl_PointSize = 1.0;
#endif
}

// Comes before surface.vert, to read back what a surface's shaders make. See render/baking.py.
#define SURFACE_IS_BAKED
uniform int bake_vertex_count;
uniform ivec2 bake_size;
uniform bool bakes_paint;

// Each vertex of each copy lands on a pixel of its own. For its paint, the surface is laid out by its UVs.
vec4 baked_position(vec2 uv) {
    int row = gl_InstanceID * bake_vertex_count + gl_VertexID;
    vec2 pixel = (vec2(row % bake_size.x, row / bake_size.x) + 0.5) / vec2(bake_size);
    return vec4((bakes_paint ? uv : pixel) * 2.0 - 1.0, 0.0, 1.0);
}

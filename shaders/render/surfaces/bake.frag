uniform int bake_part;  // As in render/baking.py.
out vec4 baked;

void main() {
    if (bake_part == 0) baked = vec4(surface_position, surface_uv.x);
    else if (bake_part == 1) baked = vec4(surface_normal, surface_uv.y);
    else if (bake_part == 2) {
        surface_point = SurfacePoint(unit(surface_normal), surface_uv, surface_local);
        Probe point = Probe(surface_position, vec3(0.0), 0.0, 0.0, 0.0);
        baked = surface_color * material_color * material_color_at(point);
    }
    else baked = painted_fragment().color;
}

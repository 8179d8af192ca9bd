uniform Points other;

void place(inout Vertex v) {
    v.custom = vec4(v.position, float(v.index));
    v.position += 2.0 * other_position(v.instance) + vec3(0.0, 0.5, 0.0);
    v.color.rg *= v.uv + v.normal.y * 0.1;
}

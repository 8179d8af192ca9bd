uniform Points posed;
uniform float opacity;

void place(inout Vertex v) {
    v.position = posed_position(v.index);
    v.normal = posed_normal(v.index);
    v.color.a *= opacity;
}

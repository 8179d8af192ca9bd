uniform vec3 position;
uniform mat3 transform;

void place(inout Vertex v) {
    v.position = position + transform * v.position;
    v.normal = cofactors(transform) * v.normal;
}

uniform vec3 position;
uniform mat3 transform;

void place(inout Vertex v) {
    v.position = position + transform * v.position;
    // The cofactor matrix carries normals through an uneven scale.
    v.normal = mat3(cross(transform[1], transform[2]), cross(transform[2], transform[0]), cross(transform[0], transform[1])) * v.normal;
}

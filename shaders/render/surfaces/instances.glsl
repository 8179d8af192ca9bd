// Five rows a copy: the columns of its transform, its position and its colour.
uniform Placements placements;

vec4 placement(int copy, int row) { return intBitsToFloat(texelFetch(placements, 5 * copy + row)); }

void place(inout Vertex v) {
    int copy = v.instance;
    mat3 transform = mat3(placement(copy, 0).xyz, placement(copy, 1).xyz, placement(copy, 2).xyz);
    v.position = placement(copy, 3).xyz + transform * v.position;
    v.normal = cofactors(transform) * v.normal;
    v.color *= placement(copy, 4);
}

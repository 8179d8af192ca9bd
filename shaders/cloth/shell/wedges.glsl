// The triangles round each point of a mesh. Reads the cloth through the macro POSITION(i).
// A point's `rows` are its first wedge, their number, its first hinge, and their number.
uniform Points wedges;
uniform Constant most_wedges;

int wedge_count(vec4 rows) { return min(int(rows.y), most_wedges); }

// A triangle's other two corners. At a border, an edge that starts no triangle gives its far end twice.
ivec2 wedge(vec4 rows, int k) { return ivec2(wedges_corners(int(rows.x) + k)); }

// The point's third of their areas, as a vector along the normal.
vec3 area_at(int index, vec4 rows) {
    vec3 sum = vec3(0.0), at = POSITION(index);
    for (int k = 0; k < wedge_count(rows); k++) {
        ivec2 corners = wedge(rows, k);
        sum += cross(POSITION(corners.x) - at, POSITION(corners.y) - at);
    }
    return sum / 6.0;
}

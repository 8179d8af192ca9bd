// The furthest point of a piece's core along a direction, from its centre. Its `rounding` lies beyond that.
vec3 SIDE_support(Piece piece, vec3 way) {
    way *= piece.axes;
    vec3 best = (step(0.0, way) * 2.0 - 1.0) * piece.half_size;
    best.xz = piece.kind == CYLINDER ? unit(way.xz) * piece.half_size.x : best.xz;
    float furthest = -NEVER;
    bool is_listed = piece.kind != BOX && piece.kind != CYLINDER;
    for (int k = piece.corners.x; k < piece.corners.x + piece.corners.y && is_listed; k++) {
        vec3 corner = SIDE_shape_row(k).xyz;
        best = dot(corner, way) > furthest ? corner : best;
        furthest = max(furthest, dot(corner, way));
    }
    return confine(piece.axes * best);
}

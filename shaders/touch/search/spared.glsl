// A body does not push what lies round a place on it, or in it, that a point is tied to.
uniform Points ties;

bool is_spared(Piece piece, vec3 p, float thickness) {
    bool found = false;
#ifdef ties_HAS_row
    for (int k = 0; k < ties_count; k += 2) {
        vec4 tie = ties_row(k);
        Piece held = SIDE_piece(int(tie.y));
        vec3 place = held.center + (tie.w > 0.0 ? held.axes : mat3(1.0)) * ties_row(k + 1).xyz;
        float depth = max(-SIDE_way_out(piece, place - piece.center).w, 0.0);
        found = found || (tie.z > 0.0 && held.body == piece.body
                          && distance(p, place) < 1.5 * depth + 2.0 * thickness + 0.005);
    }
#endif
    return found;
}

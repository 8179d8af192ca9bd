// A body does not push what lies round a place on it, or in it, that a point is tied to.
uniform Points ties;

bool is_spared(Part piece, vec3 p, float thickness) {
    bool found = false;
#ifdef ties_HAS_row
    for (int k = 0; k < ties_count / Tie_ROWS; k++) {
        Tie tie = ties_Tie(0, k);
        vec3 place = SIDE_position(tie.piece)
            + rotated(tie.turns ? SIDE_orientation(tie.piece) : NO_TURN, tie.place);
        float depth = max(-SIDE_way_out(piece, place - piece.position).w, 0.0);
        found = found || (tie.holds && SIDE_record(tie.piece).body == piece.body
                          && distance(p, place) < 1.5 * depth + 2.0 * thickness + 0.005);
    }
#endif
    return found;
}

// Each of a's pieces looks for those of b that are larger.
#include "physics/coupling/separation.glsl"
#include "physics/coupling/search/weight.glsl"

uniform Constant takes_equals;

struct Query { Box box; bool needs_all; Piece piece; };

Query query_of(int k) {
    Piece piece = a_piece(k);
    return Query(widened(box_round(piece, seconds), slack_at(piece.velocity)), true, piece);
}

Weight weigh(Query query, int id) {
    Piece a = query.piece, b = b_piece(id);
    vec4 parting = first_parting(a, b);
    float closing = dot(b.velocity - a.velocity, parting.xyz) + turning_speed(a) + turning_speed(b);
    bool counts = a.radius < b.radius || (takes_equals && a.radius == b.radius);
    return weight_of(counts ? parting.w - a.rounding - b.rounding : NEVER, closing,
                     slack_at(abs(a.velocity) + abs(b.velocity)));
}

#include "physics/coupling/search/search.glsl"

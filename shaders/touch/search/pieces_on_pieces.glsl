// Each of a's pieces feels for those of b that are larger.
#include "touch/separation.glsl"
#include "touch/search/weight.glsl"

uniform Constant takes_equals;

struct Feeler { Box box; bool needs_all; Piece piece; };

Feeler feeler_of(int k) {
    Piece piece = a_piece(k);
    return Feeler(widened(box_round(piece, seconds), slack_at(piece.velocity)), true, piece);
}

Weight weigh(Feeler feeler, int id) {
    Piece a = feeler.piece, b = b_piece(id);
    vec4 parting = first_parting(a, b);
    float closing = dot(b.velocity - a.velocity, parting.xyz) + turning_speed(a) + turning_speed(b);
    bool counts = a.radius < b.radius || (takes_equals && a.radius == b.radius);
    return weight_of(counts ? parting.w - a.rounding - b.rounding : NEVER, closing,
                     slack_at(abs(a.velocity) + abs(b.velocity)));
}

#include "touch/search/search.glsl"

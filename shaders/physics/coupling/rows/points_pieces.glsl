// A row between balls or faces, and a piece. `b` is its body, the piece, and what of it is met: a corner's
// row of the table, its surface (0), or a tie (-1, -2 and so on).
#include "physics/coupling/sides/points.glsl" as a
#include "physics/coupling/sides/pieces.glsl" as b

uniform Points ties;
uniform int backward_at, ties_at;

// The side of a face that a corner belongs on. If it has poked through, that is the side of its piece.
float facing_of(Part piece, vec3 corner, mat3 face) {
    Sight sight = sight_of(face, corner);
    float inward = dot(piece.position - face[0], sight.normal);
    bool is_pierced = b_way_out(piece, face * sight.weights - piece.position).w < a_side.radius;
    return (is_pierced ? inward : sight.height) < 0.0 && a_side.depth == 0.0 ? -1.0 : 1.0;
}

void describe(inout Point p, int query, int partner, int slot) {
    bool is_tie = query >= ties_at, is_corner = query >= backward_at && !is_tie;
    ivec2 corner = is_corner ? b_query(query - backward_at) : ivec2(partner, 0);
    Part piece = b_piece(corner.x);
    p.a = is_corner ? a_face(partner).xyz : a_query(is_tie || is_corner ? 0 : query).xyz;
#ifdef ties_HAS_row
    p.a = is_tie ? vec3(ties_Tie(0, query - ties_at).point) : p.a;
#endif
    p.b = vec3(piece.body, corner.x, is_tie ? ties_at - query - 1 : corner.y);
    p.facing = facing_of(piece, b_corner(piece, corner.y), a_simplex(ivec3(p.a)).corners);
}

#include "physics/coupling/rows/rows.glsl"

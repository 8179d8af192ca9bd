// The corners of pieces feel for faces.
#include "touch/sides/pieces.glsl" as own
#include "touch/sides/points.glsl" as other
#include "touch/search/spared.glsl" as own
#include "touch/search/ball_on_face.glsl"

struct Feeler { Box box; bool needs_all; vec3 position, velocity; float rounding; };

Feeler feeler_of(int k) {
    ivec2 entry = own_feeler(k);
    Piece piece = own_piece(entry.x);
    vec3 corner = own_corner(piece, entry.y), velocity = velocity_at(piece, corner);
    Box path = with_point(Box(corner, corner), corner + velocity * seconds);
    bool feels = piece.radius > 0.0 && !is_spared(piece, corner, other_side.radius);
    Box box = feels ? sound(widened(path, piece.rounding + slack_at(velocity) + other_side.depth)) : NO_BOX;
    return Feeler(box, false, corner, velocity, piece.rounding);
}

Weight weigh(Feeler feeler, int id) {
    Simplex face = other_simplex(ivec3(other_face(id)));
    float radius = feeler.rounding + other_side.radius;
    return weigh_face(feeler.position, feeler.velocity, vec3(0.0), radius, face, other_side.depth);
}

#include "touch/search/search.glsl"

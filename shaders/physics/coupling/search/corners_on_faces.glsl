// The corners of pieces look for faces.
#include "physics/coupling/sides/pieces.glsl" as own
#include "physics/coupling/sides/points.glsl" as other
#include "physics/coupling/search/spared.glsl" as own
#include "physics/coupling/search/ball_on_face.glsl"

struct Query { Box box; bool needs_all; vec3 position, velocity; float rounding; };

Query query_of(int k) {
    ivec2 entry = own_query(k);
    Part piece = own_piece(entry.x);
    vec3 corner = own_corner(piece, entry.y), velocity = velocity_at(piece, corner);
    Box path = with_point(Box(corner, corner), corner + velocity * seconds);
    bool searches = piece.radius > 0.0 && !is_spared(piece, corner, other_side.radius);
    float margin = rounding_of(piece) + slack_at(velocity) + other_side.depth;
    Box box = searches ? sound(widened(path, margin)) : NO_BOX;
    return Query(box, false, corner, velocity, rounding_of(piece));
}

Weight weigh(Query query, int id) {
    Simplex face = other_simplex(ivec3(other_face(id)));
    float radius = query.rounding + other_side.radius;
    return weigh_face(query.position, query.velocity, vec3(0.0), radius, face, other_side.depth);
}

#include "physics/coupling/search/search.glsl"

// Each of a's pieces looks for those of b that are larger.
#include "physics/coupling/sides/pieces.glsl" as a
#include "physics/coupling/sides/pieces.glsl" as b
#include "physics/coupling/search/weight.glsl"

uniform Constant takes_equals;

struct Query { Box box; bool needs_all; Part piece; };

Query query_of(int k) {
    Part piece = a_piece(k);
    return Query(widened(box_round(piece, seconds), slack_at(piece.velocity)), true, piece);
}

// The gap is at least that between the boxes round them, along the way out of either from the other's centre.
Weight weigh(Query query, int id) {
    Part a = query.piece, b = b_piece(id);
    vec3 offset = a.position - b.position;
    vec4 widest = vec4(-NEVER);
    for (int k = 0; k < 2; k++) {
        vec3 n = k == 0 ? b_way_out(b, offset).xyz : -a_way_out(a, -offset).xyz;
        float gap = dot(n, offset) - bounding_reach(a, n) - bounding_reach(b, n);
        widest = gap > widest.w ? vec4(n, gap) : widest;
    }
    float closing = dot(b.velocity - a.velocity, widest.xyz) + turning_speed(a) + turning_speed(b);
    bool counts = a.radius < b.radius || (takes_equals && a.radius == b.radius);
    return weight_of(counts ? widest.w : NEVER, closing, slack_at(abs(a.velocity) + abs(b.velocity)));
}

#include "physics/coupling/search/search.glsl"

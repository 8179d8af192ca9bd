// Balls, or the corners and edges of faces, look for pieces.
#include "physics/coupling/sides/points.glsl" as own
#include "physics/coupling/sides/pieces.glsl" as other
#include "physics/coupling/edges.glsl" as other
#include "physics/coupling/search/spared.glsl" as other
#include "physics/coupling/search/weight.glsl"

struct Query { Box box; bool needs_all, is_edge; Simplex at; };

Query query_of(int k) {
    vec4 entry = own_query(k);
    Simplex at = own_simplex(ivec3(entry));
    Box box = widened(own_box(entry, at, seconds), slack_at(at.velocities[0]));
    return Query(box, true, entry.x != entry.y, at);
}

// Whether the piece may come between an edge's ends. It then shows them different sides, now or soon.
bool is_sharp(Part piece, mat2x3 arms, mat2x3 travels) {
    vec3 first = vec3(0.0);
    float bend = 0.0;
    for (int k = 0; k < 4; k++) {
        vec3 arm = (arms + travels * float(k >> 1)) * vec2(1 - (k & 1), k & 1);
        vec3 normal = other_way_out(piece, arm).xyz;
        first = k == 0 ? normal : first;
        bend = max(bend, distance(normal, first));
    }
    return bend * distance(arms[0], arms[1]) > own_side.radius + 1e-4;
}

Weight weigh(Query query, int id) {
    Part piece = other_piece(id);
    mat3 ends = query.at.corners;
    mat2x3 velocities = mat2x3(query.at.velocities[0] - velocity_at(piece, ends[0]),
                               query.at.velocities[1] - velocity_at(piece, ends[1]));
    mat2x3 arms = mat2x3(ends[0] - piece.position, ends[1] - piece.position);
    bool counts = !query.is_edge || (own_has_faces && is_sharp(piece, arms, velocities * seconds));
    for (int k = 0; k < 2; k++) counts = counts && !is_spared(piece, ends[k], own_side.radius);
    vec4 way = other_approach(piece, ends[0], own_has_faces && counts ? ends[1] : ends[0]).way;
    vec2 closing = -way.xyz * velocities;
    float turning = turning_speed(piece) * seconds * min(length(piece.spin) * seconds, 1.0);
    float allowance = slack_at(abs(query.at.velocities[0]) + abs(piece.velocity)) + turning;
    return weight_of(counts ? way.w - own_side.radius : NEVER, max(closing.x, closing.y), allowance);
}

#include "physics/coupling/search/search.glsl"

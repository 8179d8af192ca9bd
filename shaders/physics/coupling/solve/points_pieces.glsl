// A ball, corner or edge on a piece; a piece's corner on a face; or a point that is tied to a body.
#include "physics/coupling/solve/points.glsl" as a
#include "physics/coupling/solve/pieces.glsl" as b
#include "physics/coupling/edges.glsl" as b

uniform Points ties;

Spot spot_of(Point p) {
    Simplex a = a_simplex(ivec3(p.a));
    Part piece = b_piece(int(p.b.y));
    int met = int(p.b.z);
    vec3 edge = a_has_faces && met == 0 ? a.corners[1] - a.corners[0] : vec3(0.0);
    Approach approach = b_approach(piece, a.corners[0], a.corners[0] + edge);
    vec3 weights = vec3(1.0 - approach.along, approach.along, 0.0);
    vec4 way = approach.way - vec4(0.0, 0.0, 0.0, a_side.radius);
    // Where an end is nearest, that point's own contact holds it.
    way.w = abs(dot(way.xyz, unit(edge))) > 0.05 ? NEVER : way.w;
    if (a_has_faces && met > 0) {
        Sight sight = sight_of(a.corners, b_corner(piece, met));
        way = way_from_face(sight, p.facing);
        way = vec4(-way.xyz, way.w - a_side.radius - rounding_of(piece));
        weights = sight.weights;
    }
#ifdef ties_HAS_row
    if (met < 0) {
        Tie tie = ties_Tie(0, -met - 1);
        vec3 arm = rotated(tie.turns ? b_orientation(piece.id) : NO_TURN, tie.place);
        vec3 apart = confine(a.corners[0] - piece.position - arm);
        return Spot(unit(apart), piece.radius > 0.0 || piece.kind == FRAME ? length(apart) : NEVER,
                    a_grip(ivec3(p.a), a, weights),
                    b_grip(piece, tie.turns ? a.corners[0] - apart : piece.position), 0.0, 0.0, true);
    }
#endif
    return Spot(way.xyz, way.w, a_grip(ivec3(p.a), a, weights), b_grip(piece, a.corners * weights),
                sqrt(a_side.friction * piece.friction),
                min(max(a_side.bounce, piece.bounce), a_side.most_bounce), false);
}

#include "physics/coupling/solve/solve.glsl"

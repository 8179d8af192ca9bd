// A ball, or a face's corner, on a face or a ball.
#include "physics/coupling/solve/points.glsl" as a
#include "physics/coupling/solve/points.glsl" as b

uniform int backward_at;

Spot spot_of(Point p) {
    bool is_forward = int(p.query) < backward_at;
    Simplex a = a_simplex(ivec3(p.a)), b = b_simplex(ivec3(p.b));
    Sight sight = sight_of(is_forward ? b.corners : a.corners, is_forward ? a.corners[0] : b.corners[0]);
    vec4 way = way_from_face(sight, p.facing);
    return Spot(is_forward ? way.xyz : -way.xyz, way.w - a_side.radius - b_side.radius,
                a_grip(ivec3(p.a), a, sight.weights), b_grip(ivec3(p.b), b, sight.weights),
                sqrt(a_side.friction * b_side.friction),
                min(max(a_side.bounce, b_side.bounce), min(a_side.most_bounce, b_side.most_bounce)), false);
}

#include "physics/coupling/solve/solve.glsl"

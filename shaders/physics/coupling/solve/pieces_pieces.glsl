// A point of one piece on another.
#include "physics/coupling/solve/pieces.glsl" as a
#include "physics/coupling/solve/pieces.glsl" as b

Spot spot_of(Point p) {
    Part a = a_piece(int(p.a.y)), b = b_piece(int(p.b.y));
    vec3 on_a = rotated(a_orientation(a.id), p.on_a) - p.normal * p.radius_a;
    vec3 on_b = rotated(b_orientation(b.id), p.on_b) + p.normal * p.radius_b;
    float gap = dot(p.normal, a.position - b.position + on_a - on_b);
    // The place goes with a piece that rolls, or else with the smaller.
    bool goes_with_a = p.radius_a > 0.0 || (p.radius_b == 0.0 && a.radius <= b.radius);
    vec3 place = goes_with_a ? a.position + on_a : b.position + on_b;
    return Spot(p.normal, p.facing > 0.0 ? gap : NEVER, a_grip(a, place), b_grip(b, place),
                sqrt(a.friction * b.friction), max(a.bounce, b.bounce), false);
}

#include "physics/coupling/solve/solve.glsl"

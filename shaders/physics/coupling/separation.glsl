// How far two pieces are apart along a direction, which runs from b to a.
#include "physics/coupling/sides/pieces.glsl" as a
#include "physics/coupling/sides/pieces.glsl" as b
#include "physics/shapes/support.glsl" as a
#include "physics/shapes/support.glsl" as b

// The direction, and the gap between the cores along it.
vec4 parting_along(Piece a, Piece b, vec3 way) {
    return vec4(way, dot(way, a.center - b.center + a_support(a, -way) - b_support(b, way)));
}

vec4 wider(vec4 one, vec4 other) { return other.w > one.w ? other : one; }

// The better of the ways out of each from the other's centre.
vec4 first_parting(Piece a, Piece b) {
    return wider(parting_along(a, b, b_way_out(b, a.center - b.center).xyz),
                 parting_along(a, b, -a_way_out(a, b.center - a.center).xyz));
}

// A row between balls or faces. One side is a single point. `facing` is the side of the other that it is on.
#include "touch/sides/points.glsl" as a
#include "touch/sides/points.glsl" as b

uniform int backward_at;  // The first of b's feelers.

void describe(inout Point p, int feeler, int partner, int slot) {
    bool is_forward = feeler < backward_at;
    p.a = is_forward ? vec3(feeler) : a_face(partner).xyz;
    p.b = is_forward ? b_face(partner).xyz : vec3(feeler - backward_at);
    mat3 a = a_simplex(ivec3(p.a)).corners, b = b_simplex(ivec3(p.b)).corners;
    p.facing = dot(a[0] - b[0], is_forward ? normal_of(b) : -normal_of(a)) < 0.0 ? -1.0 : 1.0;
}

#include "touch/rows/rows.glsl"

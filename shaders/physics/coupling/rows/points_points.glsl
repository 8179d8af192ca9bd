// A row between balls or faces. One side is a single point. `facing` is the side of the other that it is on.
#include "physics/coupling/sides/points.glsl" as a
#include "physics/coupling/sides/points.glsl" as b

uniform int backward_at;  // The first of b's queries.

void describe(inout Point p, int query, int partner, int slot) {
    bool is_forward = query < backward_at;
    p.a = is_forward ? vec3(query) : a_face(partner).xyz;
    p.b = is_forward ? b_face(partner).xyz : vec3(query - backward_at);
    mat3 a = a_simplex(ivec3(p.a)).corners, b = b_simplex(ivec3(p.b)).corners;
    vec3 normal = is_forward ? normal_of(b) : normal_of(a);
    // A solid's corner must point toward the face, and all else belongs outside a solid.
    float pointing = dot(is_forward ? a_outward(int(p.a.x)) : b_outward(int(p.b.x)), normal);
    float height = abs(pointing) > 0.5 ? -pointing : dot(is_forward ? a[0] - b[0] : b[0] - a[0], normal);
    p.facing = height < 0.0 && (is_forward ? b_side.depth : a_side.depth) == 0.0 ? -1.0 : 1.0;
}

#include "physics/coupling/rows/rows.glsl"

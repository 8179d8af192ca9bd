// Balls, or the corners of faces, look for faces or balls.
#include "physics/coupling/sides/points.glsl" as own
#include "physics/coupling/sides/points.glsl" as other
#include "physics/coupling/search/ball_on_face.glsl"

struct Query { Box box; bool needs_all; vec3 position, velocity, outward; };

Query query_of(int k) {
    Simplex point = own_simplex(ivec3(k));
    float margin = slack_at(point.velocities[0]) + other_side.depth;
    Box box = widened(own_box(vec4(vec3(k), NEVER), point, seconds), margin);
    vec3 outward = own_outward(k);
    if (own_side.depth > 0.0 && outward == vec3(0.0)) box = NO_BOX;  // It is on no face.
    return Query(box, !other_has_faces, point.corners[0], point.velocities[0], outward);
}

Weight weigh(Query query, int id) {
    Simplex face = other_simplex(ivec3(other_face(id)));
    float radius = own_side.radius + other_side.radius;
    return weigh_face(query.position, query.velocity, query.outward, radius, face, other_side.depth);
}

#include "physics/coupling/search/search.glsl"

// A side that is balls, or the corners of faces. Its table has its faces, its edges, and for a solid a
// face of each point's.
#include "physics/shapes/geometry.glsl"

uniform Points SIDE;
uniform Points SIDE_table;
uniform Side SIDE_side;
uniform Constant SIDE_has_faces;

// Its own seconds from the start of this substep to the moment that its positions stand at.
float SIDE_lag() { return SIDE_side.lag - SIDE_side.lag_step * float(repetition); }

// A point, an edge or a face, at the start of the substep. The first two repeat their last corner.
#ifndef TOUCH_SIMPLEX
#define TOUCH_SIMPLEX
struct Simplex { mat3 corners, velocities; };
#endif

Simplex SIDE_simplex(ivec3 ids) {
    vec3 position = SIDE_position(ids.x), velocity = SIDE_velocity(ids.x);
    Simplex stored = Simplex(mat3(position, position, position), mat3(velocity, velocity, velocity));
    if (SIDE_has_faces)
        stored = Simplex(mat3(position, SIDE_position(ids.y), SIDE_position(ids.z)),
                         mat3(velocity, SIDE_velocity(ids.y), SIDE_velocity(ids.z)));
    // A model keeps its depth in a 2D scene.
    for (int k = 0; k < 3 && is_2d; k++) stored.corners[k].z = stored.velocities[k].z = 0.0;
    return Simplex(stored.corners - stored.velocities * SIDE_lag(), stored.velocities * SIDE_side.pace);
}

// Three corners, and the length at which it has torn.
vec4 SIDE_face(int face) { return SIDE_has_faces ? SIDE_table_row(face) : vec4(vec3(face), NEVER); }

// Its points look for the other side first, and then its edges.
vec4 SIDE_query(int k) {
    vec4 point = vec4(vec3(k), NEVER);
    return SIDE_has_faces && k >= SIDE_count ? SIDE_table_row(SIDE_side.faces + k - SIDE_count) : point;
}

// Roughly the way out of a solid at one of its points, or else zero.
vec3 SIDE_outward(int k) {
    if (!SIDE_has_faces || SIDE_side.depth == 0.0) return vec3(0.0);
    return normal_of(SIDE_simplex(ivec3(SIDE_table_row(SIDE_table_count - SIDE_count + k))).corners);
}

// Round its path for some seconds.
Box SIDE_box(vec4 entry, Simplex simplex, float seconds) {
    Box path = joined(box_round(simplex.corners), box_round(simplex.corners + simplex.velocities * seconds));
    bool is_there = SIDE_alive(int(entry.x)) && longest_edge(simplex.corners) < entry.w;
    return is_there ? sound(widened(path, SIDE_side.radius)) : NO_BOX;
}

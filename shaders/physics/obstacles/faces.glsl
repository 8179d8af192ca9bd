// Faces that deform, or balls, as a collider. The twin of kinescene/physics/host/obstacles.py.
#include "physics/obstacles/met.glsl"

uniform Points SIDE;
uniform ivec2 SIDE_sizes;   // The leaves of its tree, and its faces.
uniform vec4 SIDE_surface;  // Friction, bounce, radius, and whether it is a solid, which lets points out.

const bool SIDE_IS_CONVEX = false;  // A point that is pushed off a face may cross that face's own edge.

// Its corners, or with `part` 1 their strides.
mat3 SIDE_face(int id, int part) {
    int at = 4 * SIDE_sizes.x + 6 * id + part;
    return mat3(SIDE_row(at).xyz, SIDE_row(at + 2).xyz, SIDE_row(at + 4).xyz);
}

Met SIDE_met(Sight sight, mat3 strides) {
    float away = length(sight.way);
    return Met(away - SIDE_surface.z, away > 1e-9 ? sight.way / away : sight.normal, strides * sight.weights,
               SIDE_surface.xy, -1.0);
}

Met SIDE_near(int id, vec3 p, float ago) {
    mat3 strides = SIDE_face(id, 1);
    return SIDE_met(sight_of(SIDE_face(id, 0) - strides * ago, p), strides);
}

// Gives how far along the path the face is crossed; or above 1, by its gap, if the path only ends near it.
float SIDE_crossed(int id, Path path, out Met met) {
    mat3 corners = SIDE_face(id, 0), strides = SIDE_face(id, 1);
    mat3 was = corners - strides * path.start_ago, now = corners - strides * path.end_ago;
    vec3 normal = normal_of(now);
    float before = dot(path.start - was[0], normal_of(was)), after = dot(path.end - now[0], normal);
    bool crosses = (before < 0.0) != (after < 0.0);
    float share = crosses ? before / (before - after) : 1.0, reach = SIDE_surface.z + path.skin;
    Sight sight = sight_of(was + (now - was) * share, mix(path.start, path.end, share));
    met = SIDE_met(sight, strides);
    met.gap -= path.skin;
    if (SIDE_surface.w > 0.0 && before < 0.0) return NEVER;
    // Neighbours that turn differently reckon different moments, so they must overlap.
    float overhang = 0.25 * reach + 0.1 * longest_edge(now - was);
    if (crosses && sight.overhang < overhang) {
        met.normal = before < 0.0 ? -normal : normal;
        met.gap = -abs(after) - reach;
        return share;
    }
    return !crosses && met.gap < (HIT_SHARE - 1.0) * path.skin ? 2.0 + met.gap / reach : NEVER;
}

#include "physics/obstacles/walk.glsl" as SIDE

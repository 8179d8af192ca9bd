// Rigid bodies as a collider. The twin of kinescene/physics/host/obstacles.py.
#include "physics/obstacles/met.glsl"

uniform Points SIDE;
uniform ivec2 SIDE_sizes;  // The leaves of its tree, and its pieces.

vec4 SIDE_shape_row(int k) { return SIDE_row(4 * (SIDE_sizes.x + SIDE_sizes.y) + k); }
EnginePiece SIDE_record(int id) { return SIDE_EnginePiece(4 * (SIDE_sizes.x + SIDE_sizes.y), id); }
#include "physics/shapes/pieces.glsl" as SIDE

const int SIDE_ADVANCES = 5;
const bool SIDE_IS_CONVEX = true;

Part SIDE_piece(int id) {
    int at = 4 * (SIDE_sizes.x + id);
    return SIDE_placed(id, SIDE_row(at).xyz, SIDE_row(at + 1), SIDE_row(at + 2).xyz,
                       SIDE_row(at + 3).xyz, 1.0);
}

// From the piece's centre to where its point that was at p is at the end of the step.
vec3 SIDE_arm(Part piece, vec3 p, float ago) {
    return rotated(turned(NO_TURN, piece.spin * ago), p - piece.position + piece.velocity * ago);
}

Met SIDE_met(Part piece, vec4 way, vec3 on_it) {
    vec3 stride = piece.velocity + cross(piece.spin, on_it);
    return Met(way.w, way.xyz, stride, vec2(piece.friction, piece.bounce), -1.0);
}

Met SIDE_near(int id, vec3 p, float ago) {
    Part piece = SIDE_piece(id);
    vec3 arm = SIDE_arm(piece, p, ago);
    vec4 way = SIDE_way_out(piece, arm);
    return SIDE_met(piece, way, arm - way.xyz * way.w);
}

// It is convex, so a path can be followed safely as far as each tangent plane. Gives how far along it is met.
float SIDE_crossed(int id, Path path, out Met met) {
    Part piece = SIDE_piece(id);
    vec3 start = SIDE_arm(piece, path.start, path.start_ago);
    vec3 travel = SIDE_arm(piece, path.end, path.end_ago) - start;
    float share = 0.0, left = 0.0, near = 2.0 * path.skin + 0.01 * length(travel);
    vec4 way = vec4(NEVER);
    for (int k = 0; k < SIDE_ADVANCES && way.w > near && left < HIT_SHARE * path.skin; k++) {
        share += k == 0 ? 0.0 : (1.0 - share) * (way.w - path.skin) / (way.w - left);
        way = SIDE_way_out(piece, start + travel * share);
        left = way.w + dot(way.xyz, travel) * (1.0 - share);
    }
    met = SIDE_met(piece, vec4(way.xyz, left - path.skin), start + travel * share);
    return left < HIT_SHARE * path.skin ? share : NEVER;
}

#include "physics/obstacles/walk.glsl" as SIDE

// The shapes of one side's pieces. SIDE_record(id) and SIDE_shape_row(k) read what PieceTable lays out.
#include "physics/shapes/geometry.glsl"

uniform Constant SIDE_has_hulls;

Piece SIDE_placed(int id, vec3 center, vec4 orientation, vec3 velocity, vec3 spin, float present) {
    EnginePiece own = SIDE_record(id);
    float rounding = own.kind == SPHERE || own.kind == CAPSULE ? own.half_size.x : 0.0;
    return Piece(center, velocity, spin, axes_of(orientation), own.half_size, own.kind, own.body, own.planes,
                 own.corners, own.radius * present, rounding, own.friction, own.bounce);
}

// From the face that p is furthest above, and then along that to the edge that it is furthest beyond.
vec4 SIDE_way_from_hull(ivec2 planes, vec3 p) {
    vec4 top = vec4(0.0, 1.0, 0.0, -NEVER), beyond = vec4(0.0);
    for (int k = planes.x; k < planes.x + planes.y; k++) {
        vec4 plane = SIDE_shape_row(k);
        float height = dot(plane.xyz, p) - plane.w;
        top = height > top.w ? vec4(plane.xyz, height) : top;
    }
    for (int k = planes.x; k < planes.x + planes.y && top.w > 0.0; k++) {
        vec4 plane = SIDE_shape_row(k);
        vec3 level = across(plane.xyz, top.xyz);
        float excess = (dot(plane.xyz, p - top.xyz * top.w) - plane.w) / max(length(level), 1e-2);
        beyond = excess > beyond.w ? vec4(unit(level), excess) : beyond;
    }
    vec3 way = top.xyz * top.w + beyond.xyz * beyond.w;
    return top.w > 0.0 ? vec4(unit(way), length(way)) : top;
}

// The way out of a piece, and the distance, which is negative inside. `arm` is from its centre.
vec4 SIDE_way_out(Piece piece, vec3 arm) {
    vec3 p = arm * piece.axes, signs = step(0.0, p) * 2.0 - 1.0;
    // Each of the others is a box, in a space of its own: about its axis, or about its core.
    vec3 core = piece.kind == CAPSULE ? vec3(0.0, piece.half_size.y - piece.rounding, 0.0)
        : piece.kind == SPHERE ? vec3(0.0) : piece.half_size;
    bool is_cylinder = piece.kind == CYLINDER;
    vec3 excess = (is_cylinder ? vec3(length(p.xz), abs(p.y), -NEVER) : abs(p)) - core;
    excess.z = is_2d ? -NEVER : excess.z;
    float deepest = max(excess.x, max(excess.y, excess.z));
    vec3 way = deepest > 0.0 ? unit(max(excess, 0.0))
        : deepest == excess.y ? vec3(0.0, 1.0, 0.0) : deepest == excess.x ? vec3(1.0, 0.0, 0.0)
        : vec3(0.0, 0.0, 1.0);
    vec2 radial = unit(p.xz + vec2(1e-12, 0.0)) * way.x;
    vec4 found = vec4(is_cylinder ? vec3(radial.x, way.y * signs.y, radial.y) : way * signs,
                      length(max(excess, 0.0)) + min(deepest, 0.0) - piece.rounding);
    if (SIDE_has_hulls && piece.kind == HULL) found = SIDE_way_from_hull(piece.planes, p);
    return vec4(piece.axes * found.xyz, found.w);
}

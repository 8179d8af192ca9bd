// Reads the shapes in one table, as `Convex.rows` lays them out, and finds the nearest point of one.
// The file that includes this gives `SIDE_shape_row(k)` and `SIDE_has_hulls`.
#include "physics/shapes/convex.glsl"

// Row k of a part's shape. Its vertices come first.
vec4 SIDE_shape_row(Part part, int k) { return SIDE_shape_row(part.shape_at + k); }

// The plane of a face, about the part's centre.
vec4 SIDE_face_plane(Part part, int face) {
    vec4 local = SIDE_shape_row(part, part.counts.x + face);
    vec3 normal = unit(cofactors(part.axes) * local.xyz);
    return vec4(normal, dot(normal, part.axes * local.xyz) * local.w);
}

// The table's row for a face's first corner, and their number. They run anticlockwise, and then the first
// comes again.
ivec2 SIDE_face_corners(Part part, int face) {
    return ivec2(SIDE_shape_row(part, part.counts.x + part.counts.y + face).xy) + ivec2(part.shape_at, 0);
}

// The normal of the face that a point is furthest above, and its height there.
vec4 SIDE_top_face(Part part, vec3 arm, out int top) {
    vec4 best = vec4(0.0, 1.0, 0.0, -1e30);
    top = 0;
    for (int face = 0; face < part.counts.y; face++) {
        vec4 plane = SIDE_face_plane(part, face);
        float height = dot(plane.xyz, arm) - plane.w;
        top = height > best.w ? face : top;
        best = height > best.w ? vec4(plane.xyz, height) : best;
    }
    return best;
}

// A point that does not lie over its top face is nearest to an edge of one of the faces that it is above.
vec4 SIDE_way_from_hull(Part part, vec3 arm) {
    int face, next = 0;
    vec4 top = SIDE_top_face(part, arm, face), nearest = vec4(1e30);
    for (bool goes_on = top.w > 0.0; goes_on;) {
        ivec2 corners = SIDE_face_corners(part, face);
        bool is_over = next == 0;
        vec3 corner = part.axes * SIDE_shape_row(corners.x).xyz;
        for (int k = 1; k <= corners.y; k++) {
            vec3 edge = part.axes * SIDE_shape_row(corners.x + k).xyz - corner, way = arm - corner;
            is_over = is_over && dot(cross(top.xyz, edge), way) >= 0.0;
            way -= edge * saturated(dot(way, edge) / dot(edge, edge));
            nearest = length(way) < nearest.w ? vec4(unit(way), length(way)) : nearest;
            corner += edge;
        }
        nearest = is_over ? top : nearest;
        for (goes_on = false; !goes_on && !is_over && next < part.counts.y; face = next++)
            goes_on = dot(SIDE_face_plane(part, next), vec4(arm, -1.0)) > 0.0;
    }
    return nearest.w < 1e29 ? nearest : top;
}

// The way out of a part, and the distance, which is negative inside. `arm` is from its centre.
vec4 SIDE_way_out(Part part, vec3 arm) {
    vec4 way = way_from_primitive(part, arm);
    if (SIDE_has_hulls && part.kind == HULL) way = SIDE_way_from_hull(part, confine(arm));
    return way;
}

// Where two parts with flat faces touch, by the separating axis test. A cylinder stands in as a prism.
#include "physics/narrow/patch.glsl"

Shape shape_of(Part part) { return table_Shape(traits_of(part.id).shape_at, 0); }

float reach_along(Part part, Shape shape, vec3 n) {
    vec3 local = n * part.axes;
    float reach = part.kind != BOX ? -1e30 : bounding_reach(part, n);
    if (has_hulls)
        for (int k = 0; k < shape.vertices && part.kind != BOX; k++)
            reach = max(reach, dot(local, table_row(shape.vertices_at + k).xyz));
    return reach;
}

// The plane of a face, about the part's centre.
vec4 face_plane(Part part, Shape shape, int face) {
    vec4 local = table_HullFace(shape.faces_at, face).plane;
    vec3 normal = unit(cofactors(part.axes) * local.xyz);
    return vec4(normal, dot(normal, part.axes * local.xyz) * local.w);
}

ivec2 face_corners(Shape shape, int face) { return table_HullFace(shape.faces_at, face).corners; }

// The best aligned of the faces that come near the part's furthest point along n.
int leading_face(Part part, Shape shape, vec3 n) {
    int best = 0;
    float best_score = -1e30;
    for (int face = 0; face < shape.faces; face++) {
        float reach = -1e9;
        ivec2 corners = face_corners(shape, face);
        if (has_hulls)
            for (int k = 0; k < corners.y; k++)
                reach = max(reach, dot(n * part.axes, table_row(corners.x + k).xyz));
        float score =
            dot(face_plane(part, shape, face).xyz, n) + (has_hulls ? 20.0 * reach / part.radius : 0.0);
        if (score > best_score) { best_score = score; best = face; }
    }
    return best;
}

// An axis must beat the best so far by its `bias`, so that a tie does not flicker. One that
// the parts are moving into loses up to `skin`, so that a box slides over a seam and is not
// stopped by the side of the next.
struct Search { vec3 axis, travel; float gap, score, skin; };

void consider(inout Search search, vec3 n, float gap, float bias) {
    float score = gap + clamp(dot(n, search.travel), -search.skin, 0.0);
    if (score <= search.score + bias) return;
    search.axis = n;
    search.gap = gap;
    search.score = score;
}

void try_axis(inout Search search, vec3 n, float bias, Part a, Shape shape_a, Part b, Shape shape_b) {
    float gap = dot(a.position - b.position, n) - reach_along(a, shape_a, -n) - reach_along(b, shape_b, n);
    if (dot(n, n) > 0.5) consider(search, n, gap, bias);
}

vec3 edge_direction(Part part, Shape shape, int edge) {
    return unit(part.axes * table_HullEdge(shape.edges_at, edge).direction);
}

// The part's reach along n if this edge is what leads, which is when both its faces fall away from n.
// A box's edge stands for all four that are parallel to it.
float reach_by_edge(Part part, Shape shape, int edge, vec3 n) {
    if (!has_hulls || part.kind == BOX) return bounding_reach(part, n);
    HullEdge own = table_HullEdge(shape.edges_at, edge);
    vec3 local = n * part.axes;
    bool leads = max(dot(local, own.into_first), dot(local, own.into_second)) <= 0.0;
    return leads ? dot(local, own.start) : 1e30;
}

// `hint` is an axis to try first, or zero.
Search separating_axis(Part a, Shape shape_a, Part b, Shape shape_b, float bias, vec3 hint) {
    Search best = Search(vec3(0.0, 1.0, 0.0), (a.velocity - b.velocity) * dt, -1e30, -1e30, bias);
    if (has_cylinders) try_axis(best, hint, 0.0, a, shape_a, b, shape_b);
    best.score += bias / 4.0;
    for (int face = 0; face < shape_b.faces; face++)
        try_axis(best, face_plane(b, shape_b, face).xyz, 0.0, a, shape_a, b, shape_b);
    for (int face = 0; face < shape_a.faces; face++)
        try_axis(best, -face_plane(a, shape_a, face).xyz, bias / 4.0, a, shape_a, b, shape_b);
    vec3 offset = a.position - b.position;
    for (int i = 0; i < shape_a.edges; i++) {
        vec3 edge = edge_direction(a, shape_a, i);
        for (int j = 0; j < shape_b.edges; j++) {
            vec3 axis = cross(edge, edge_direction(b, shape_b, j)),
                 n = unit(axis) * (dot(axis, offset) < 0.0 ? -1.0 : 1.0);
            float gap = dot(offset, n) - reach_by_edge(a, shape_a, i, -n) - reach_by_edge(b, shape_b, j, n);
            if (dot(axis, axis) > 1e-4) consider(best, n, gap, bias);
        }
    }
    return best;
}

struct Face { mat3 axes; vec3 origin; ivec2 corners; vec4 plane; };

Face face_toward(Part part, Shape shape, vec3 n, vec3 origin) {
    int face = leading_face(part, shape, n);
    vec4 plane = face_plane(part, shape, face);
    return Face(part.axes, origin, face_corners(shape, face),
                plane + vec4(0.0, 0.0, 0.0, dot(plane.xyz, origin)));
}

// Corners are stored anticlockwise with the first repeated, so k + 1 is always valid.
vec3 corner_of(Face face, int k) { return face.origin + face.axes * table_row(face.corners.x + k).xyz; }

// Offers what lies of each edge of `face` over `other`, seen along `toward`, which runs from other to face.
void clip_edges(inout Patch region, Face face, Face other, vec3 toward, float tolerance) {
    float facing = max(dot(other.plane.xyz, toward), 0.05);
    for (int i = 0; i < face.corners.y; i++) {
        vec3 from = corner_of(face, i), along = corner_of(face, i + 1) - from, corner = corner_of(other, 0);
        vec2 kept = vec2(0.0, 1.0);
        for (int j = 1; j <= other.corners.y; j++) {
            vec3 next = corner_of(other, j), inward = unit(cross(toward, next - corner));
            float inside = dot(from - corner, inward) + tolerance, rate = dot(along, inward);
            float crossing = -inside / (abs(rate) < 1e-9 ? 1e-9 : rate);
            kept = rate > -1e-9 ? vec2(max(kept.x, crossing), kept.y) : vec2(kept.x, min(kept.y, crossing));
            corner = next;
        }
        for (int end = 0; end < 2; end++) {
            vec3 point = from + along * clamp(kept[end], 0.0, 1.0);
            float gap = (dot(other.plane.xyz, point) - other.plane.w) / facing;
            gap = max(gap, region.gap);  // Past the edge of a face, its plane would come too near.
            offer(region, point - toward * gap / 2.0, kept.x <= kept.y ? gap : 1e30);
        }
    }
}

// The two leading faces overlap, seen along the axis, in a polygon. That covers edge against edge too.
void hulls_patch(inout Patch region, Part a, Shape shape_a, Part b, Shape shape_b, float size, vec3 hint) {
    Search best = separating_axis(a, shape_a, b, shape_b, 0.004 * size, hint);
    vec3 n = best.axis;
    region.gap = best.gap;
    aim(region, a, n);
    Face face_a = face_toward(a, shape_a, -n, vec3(0.0)),
         face_b = face_toward(b, shape_b, n, b.position - a.position);
    // Corners that are still apart may yet swing together.
    float tolerance = 0.001 * size + clamp(best.gap, 0.0, region.margin);
    clip_edges(region, face_a, face_b, n, tolerance);
    clip_edges(region, face_b, face_a, -n, tolerance);
}

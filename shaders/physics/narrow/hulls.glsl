// Where two parts with flat faces touch, by the separating axis test. A cylinder stands in as a prism.
// The file that includes this gives `table_shape_row(k)`.
#include "physics/narrow/patch.glsl"

// The kinds of part that the narrow phase meets. The work for the others is compiled out.
uniform Constant has_hulls;
uniform Constant has_spheres;
uniform Constant has_capsules;
uniform Constant has_cylinders;
uniform Constant has_jelly;

#define table_has_hulls (has_hulls || has_jelly)
#include "physics/shapes/nearest.glsl" as table

float reach_along(Part part, vec3 n) {
    vec3 local = n * part.axes;
    float reach = part.kind != BOX ? -1e30 : bounding_reach(part, n);
    if (has_hulls)
        for (int k = 0; k < part.counts.x && part.kind != BOX; k++)
            reach = max(reach, dot(local, table_shape_row(part, k).xyz));
    return reach;
}

// The best aligned of the faces that come near the part's furthest point along n.
int leading_face(Part part, vec3 n) {
    int best = 0;
    float best_score = -1e30;
    for (int face = 0; face < part.counts.y; face++) {
        float reach = -1e9;
        ivec2 corners = table_face_corners(part, face);
        if (has_hulls)
            for (int k = 0; k < corners.y; k++)
                reach = max(reach, dot(n * part.axes, table_shape_row(corners.x + k).xyz));
        float score =
            dot(table_face_plane(part, face).xyz, n) + (has_hulls ? 20.0 * reach / part.radius : 0.0);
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

void try_axis(inout Search search, vec3 n, float bias, Part a, Part b) {
    float gap = dot(a.position - b.position, n) - reach_along(a, -n) - reach_along(b, n);
    if (dot(n, n) > 0.5) consider(search, n, gap, bias);
}

// An edge's four rows are its start, its direction, and the way into each of its two faces.
vec3 edge_row(Part part, int edge, int k) {
    return table_shape_row(part, part.counts.x + 2 * part.counts.y + 4 * edge + k).xyz;
}

vec3 edge_direction(Part part, int edge) { return unit(part.axes * edge_row(part, edge, 1)); }

// The part's reach along n if this edge is what leads, which is when both its faces fall away from n.
// A box's edge stands for all four that are parallel to it.
float reach_by_edge(Part part, int edge, vec3 n) {
    if (!has_hulls || part.kind == BOX) return bounding_reach(part, n);
    vec3 local = n * part.axes;
    bool leads = max(dot(local, edge_row(part, edge, 2)), dot(local, edge_row(part, edge, 3))) <= 0.0;
    return leads ? dot(local, edge_row(part, edge, 0)) : 1e30;
}

// `hint` is an axis to try first, or zero.
Search separating_axis(Part a, Part b, float bias, vec3 hint) {
    Search best = Search(vec3(0.0, 1.0, 0.0), (a.velocity - b.velocity) * dt, -1e30, -1e30, bias);
    if (has_cylinders) try_axis(best, hint, 0.0, a, b);
    best.score += bias / 4.0;
    for (int face = 0; face < b.counts.y; face++)
        try_axis(best, table_face_plane(b, face).xyz, 0.0, a, b);
    for (int face = 0; face < a.counts.y; face++)
        try_axis(best, -table_face_plane(a, face).xyz, bias / 4.0, a, b);
    vec3 offset = a.position - b.position;
    for (int i = 0; i < a.counts.z; i++) {
        vec3 edge = edge_direction(a, i);
        for (int j = 0; j < b.counts.z; j++) {
            vec3 axis = cross(edge, edge_direction(b, j)),
                 n = unit(axis) * (dot(axis, offset) < 0.0 ? -1.0 : 1.0);
            float gap = dot(offset, n) - reach_by_edge(a, i, -n) - reach_by_edge(b, j, n);
            if (dot(axis, axis) > 1e-4) consider(best, n, gap, bias);
        }
    }
    return best;
}

struct Face { mat3 axes; vec3 origin; ivec2 corners; vec4 plane; };

Face face_toward(Part part, vec3 n, vec3 origin) {
    int face = leading_face(part, n);
    vec4 plane = table_face_plane(part, face);
    return Face(part.axes, origin, table_face_corners(part, face),
                plane + vec4(0.0, 0.0, 0.0, dot(plane.xyz, origin)));
}

vec3 corner_of(Face face, int k) { return face.origin + face.axes * table_shape_row(face.corners.x + k).xyz; }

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
void hulls_patch(inout Patch region, Part a, Part b, float size, vec3 hint) {
    Search best = separating_axis(a, b, 0.004 * size, hint);
    vec3 n = best.axis;
    region.gap = best.gap;
    aim(region, a, n);
    Face face_a = face_toward(a, -n, vec3(0.0)),
         face_b = face_toward(b, n, b.position - a.position);
    // Corners that are still apart may yet swing together.
    float tolerance = 0.001 * size + clamp(best.gap, 0.0, region.margin);
    clip_edges(region, face_a, face_b, n, tolerance);
    clip_edges(region, face_b, face_a, -n, tolerance);
}

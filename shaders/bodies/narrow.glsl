// Where two convex parts touch: the best separating axis, and up to four points. The normal runs from b to a.
#include "bodies/part.glsl"

struct Shape { int vertices, faces, edges, vertices_at, faces_at, edges_at; };

struct Patch {
    vec3 normal;
    float margin;
    float gap_penalty;  // A point at the margin loses to one that touches, however far out it lies.
    vec3 directions[2];
    vec4 points[4];  // From a's centre, and the gap there.
    vec4 scores;
    vec4 deepest;
};

Shape shape_of(Part part) {
    int at = traits_of(part.id).shape;
    ivec3 counts = ivec3(table_row(at)), places = ivec3(table_row(at + 1));
    return Shape(counts.x, counts.y, counts.z, places.x, places.y, places.z);
}

void aim(inout Patch touch, Part a, vec3 normal) {
    vec3 side = unit(across(abs(dot(unit(a.axes[0]), normal)) < 0.8 ? a.axes[0] : a.axes[1], normal)),
         other = cross(normal, side);
    touch.normal = normal;
    touch.directions[0] = 0.8 * side + 0.6 * other;
    touch.directions[1] = 0.8 * other - 0.6 * side;
}

// Keeps the furthest point in each of four directions, favouring those that touch.
void offer(inout Patch touch, vec3 point, float gap) {
    if (gap < touch.deepest.w) touch.deepest = vec4(point, gap);
    for (int k = 0; k < 4; k++) {
        float score = dot(point, touch.directions[k & 1]) * (k < 2 ? 1.0 : -1.0) - 2.0 * gap
            - touch.gap_penalty * max(gap, 0.0);
        if (gap < touch.margin && score > touch.scores[k]) {
            touch.scores[k] = score;
            touch.points[k] = vec4(point, gap);
        }
    }
}

// The deepest point of all may lie among the four; then it takes the place of the shallowest.
void keep_deepest(inout Patch touch, float size) {
    vec4 gaps = vec4(touch.points[0].w, touch.points[1].w, touch.points[2].w, touch.points[3].w);
    bool missed =
        touch.deepest.w < min(min(min(gaps.x, gaps.y), min(gaps.z, gaps.w)) - 1e-3 * size, touch.margin);
    for (int k = 0; k < 4; k++) {
        bool replaced = missed && gaps[k] == max(max(gaps.x, gaps.y), max(gaps.z, gaps.w));
        if (replaced) touch.points[k] = touch.deepest;
        missed = missed && !replaced;
    }
}

float reach_along(Part part, Shape shape, vec3 n) {
    vec3 local = n * part.axes;
    float reach = part.kind == HULL ? -1e30 : bounding_reach(part, n);
    if (has_hulls)
        for (int k = 0; k < shape.vertices && part.kind == HULL; k++)
            reach = max(reach, dot(local, table_row(shape.vertices_at + k).xyz));
    return reach;
}

// The plane of a face, about the part's centre.
vec4 face_plane(Part part, Shape shape, int face) {
    vec4 local = table_row(shape.faces_at + 2 * face);
    vec3 normal = unit(cofactors(part.axes) * local.xyz);
    return vec4(normal, dot(normal, part.axes * local.xyz) * local.w);
}

ivec2 face_corners(Shape shape, int face) { return ivec2(table_row(shape.faces_at + 2 * face + 1).xy); }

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

// `best` is an axis and the gap along it. A later axis must win by `bias`, so that a tie does not flicker.
void try_axis(inout vec4 best, vec3 n, float bias, Part a, Shape shape_a, Part b, Shape shape_b) {
    float gap = dot(a.position - b.position, n) - reach_along(a, shape_a, -n) - reach_along(b, shape_b, n);
    if (gap > best.w + bias && dot(n, n) > 0.5) best = vec4(n, gap);
}

vec3 edge_direction(Part part, Shape shape, int edge) {
    return unit(part.axes * table_row(shape.edges_at + 4 * edge + 1).xyz);
}

// The part's reach along n if this edge is what leads, which is when both its faces fall away from n.
// A box's edge stands for all four that are parallel to it.
float reach_by_edge(Part part, Shape shape, int edge, vec3 n) {
    if (!has_hulls || part.kind == BOX) return bounding_reach(part, n);
    int at = shape.edges_at + 4 * edge;
    vec3 local = n * part.axes;
    bool leads = max(dot(local, table_row(at + 2).xyz), dot(local, table_row(at + 3).xyz)) <= 0.0;
    return leads ? dot(local, table_row(at).xyz) : 1e30;
}

vec4 separating_axis(Part a, Shape shape_a, Part b, Shape shape_b, float bias) {
    vec4 best = vec4(0.0, 1.0, 0.0, -1e30);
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
            if (gap > best.w + bias && dot(axis, axis) > 1e-4) best = vec4(n, gap);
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
void clip_edges(inout Patch touch, Face face, Face other, vec3 toward, float tolerance) {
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
            offer(touch, point - toward * gap / 2.0, kept.x <= kept.y ? gap : 1e30);
        }
    }
}

// The two leading faces overlap, seen along the axis, in a polygon. That covers edge against edge too.
void touch_hulls(inout Patch touch, Part a, Shape shape_a, Part b, Shape shape_b, float size) {
    vec3 n = separating_axis(a, shape_a, b, shape_b, 0.004 * size).xyz;
    aim(touch, a, n);
    Face face_a = face_toward(a, shape_a, -n, vec3(0.0)),
         face_b = face_toward(b, shape_b, n, b.position - a.position);
    clip_edges(touch, face_a, face_b, n, 0.001 * size);
    clip_edges(touch, face_b, face_a, -n, 0.001 * size);
}

// The way out of a part from a point given about its centre, and the distance, negative inside.
vec4 nearest_surface(Part part, Shape shape, vec3 point) {
    vec3 outward = dot(point, point) > 0.0 ? unit(point) : vec3(0.0, 1.0, 0.0);
    vec4 inside = vec4(outward, part.kind == SPHERE ? length(point) - bounding_reach(part, outward) : -1e30),
         outside = vec4(1e30);
    for (int f = 0; f < shape.faces; f++) {
        Face face = Face(part.axes, vec3(0.0), face_corners(shape, f), face_plane(part, shape, f));
        float height = dot(face.plane.xyz, point) - face.plane.w;
        if (height > inside.w) inside = vec4(face.plane.xyz, height);
        bool over_face = height > 0.0;
        for (int k = 0; k < face.corners.y && height > 0.0; k++) {
            vec3 corner = corner_of(face, k), edge = corner_of(face, k + 1) - corner;
            vec3 offset = point - corner - edge * saturated(dot(point - corner, edge) / dot(edge, edge));
            over_face = over_face && dot(cross(face.plane.xyz, edge), point - corner) >= 0.0;
            if (length(offset) < outside.w) outside = vec4(unit(offset), length(offset));
        }
        if (over_face) outside = vec4(face.plane.xyz, height);
    }
    return outside.w < 1e29 ? outside : inside;
}

void touch_sphere(inout Patch touch, Part a, Shape shape_a, Part b, Shape shape_b) {
    bool a_is_ball = a.kind == SPHERE;
    Part ball = a, other = b;
    Shape shape = shape_b;
    if (!a_is_ball) { ball = b; other = a; shape = shape_a; }
    vec4 way = nearest_surface(other, shape, ball.position - other.position);
    float radius = bounding_reach(ball, way.xyz), gap = way.w - radius;
    aim(touch, a, a_is_ball ? way.xyz : -way.xyz);
    offer(touch, ball.position - a.position - way.xyz * (radius + gap / 2.0), gap);
}

// A plane, marked by collider -1, is worked out from its pose.
Contact field_contact(Part field, int collider, vec3 p) {
    if (has_fields && collider >= 0) return scene_contact(collider, p, dt);
    return Contact(dot(p - field.position, field.axes[1]), field.axes[1], vec3(0.0), 0.0, 0.0);
}

// Offers a point of a collider, from the part's centre, if it is near the middle of a face. Gives its
// weighted normal.
vec3 touch_face(inout Patch touch, Part a, Shape shape, vec3 point, float widest_gap) {
    vec4 outermost = vec4(0.0, 0.0, 0.0, -1e30);
    for (int face = 0; face < shape.faces; face++) {
        vec4 plane = face_plane(a, shape, face);
        float height = dot(plane.xyz, point) - plane.w;
        outermost = height > outermost.w ? vec4(plane.xyz, height) : outermost;
    }
    vec3 on_face = point - outermost.xyz * outermost.w;
    bool meets = outermost.w < widest_gap;
    for (int face = 0; face < shape.faces; face++) {
        vec4 plane = face_plane(a, shape, face);
        bool is_own = dot(plane.xyz, outermost.xyz) > 0.999;
        meets = meets && (is_own || dot(plane.xyz, on_face) - plane.w < -0.02 * a.radius);
    }
    if (meets) offer(touch, on_face, outermost.w);
    return meets ? outermost.xyz * (outermost.w - touch.margin) : vec3(0.0);
}

// A collider known only by its distance field meets a part's corners. Its own points that are nearest to
// those, and
// to the centre, meet the part's faces, so that a narrow one holds up a wide part. The normals are averaged.
void touch_field(inout Patch touch, Part a, Shape shape, Part b, int collider) {
    vec3 normal = vec3(0.0);
    aim(touch, a, field_contact(b, collider, a.position).normal);
    for (int k = 0; k < shape.vertices; k++) {
        vec3 corner = confine(a.axes * table_row(shape.vertices_at + k).xyz);
        Contact contact = field_contact(b, collider, a.position + corner);
        float radius = a.kind == SPHERE ? bounding_reach(a, contact.normal) : 0.0;
        normal += contact.normal * max(touch.margin + radius - contact.distance, 0.0);
        offer(touch, corner - contact.normal * radius, contact.distance - radius);
    }
    float widest_gap = min(touch.margin, touch.deepest.w + 0.02 * a.radius);
    if (has_fields)
        for (int k = 0; k <= shape.vertices && collider >= 0 && a.kind != SPHERE; k++) {
            vec3 from =
                k < shape.vertices ? confine(a.axes * table_row(shape.vertices_at + k).xyz) : vec3(0.0);
            Contact contact = field_contact(b, collider, a.position + from);
            vec3 nearest = confine(from - contact.normal * contact.distance);
            if (contact.distance > touch.margin && contact.distance < 2.0 * a.radius + touch.margin)
                normal += touch_face(touch, a, shape, nearest, widest_gap);
        }
    touch.normal = unit(confine(normal));
}

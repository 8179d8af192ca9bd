// Where a part with flat faces touches a collider that is known only by its distance field.
#include "bodies/nearest.glsl"

// Offers a point of a collider, from the part's centre, if it is near the middle
// of a face. Gives its weighted normal.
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

// The collider meets the part's corners. Its own points that are nearest to those, and to the centre, meet
// the part's faces, so that a narrow one holds up a wide part. The normals are averaged.
void touch_field(inout Patch touch, Part a, Shape shape, Part b, int collider) {
    vec3 normal = vec3(0.0);
    aim(touch, a, nearest_field(b, collider, a.position).xyz);
    for (int k = 0; k < shape.vertices; k++) {
        vec3 corner = confine(a.axes * table_row(shape.vertices_at + k).xyz);
        vec4 way = nearest_field(b, collider, a.position + corner);
        normal += way.xyz * max(touch.margin - way.w, 0.0);
        offer(touch, corner, way.w);
    }
    float widest_gap = min(touch.margin, touch.deepest.w + 0.02 * a.radius);
    if (has_fields)
        for (int k = 0; k <= shape.vertices && collider >= 0; k++) {
            vec3 from =
                k < shape.vertices ? confine(a.axes * table_row(shape.vertices_at + k).xyz) : vec3(0.0);
            vec4 way = nearest_field(b, collider, a.position + from);
            if (way.w > touch.margin && way.w < 2.0 * a.radius + touch.margin)
                normal += touch_face(touch, a, shape, from - way.xyz * way.w, widest_gap);
        }
    touch.normal = unit(normal);
    touch.gap = touch.deepest.w;
}

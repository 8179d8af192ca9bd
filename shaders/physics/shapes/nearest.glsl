// The way out of a part from a point, and the distance, which is negative inside.
#include "physics/shapes/round.glsl"
#include "physics/narrow/hulls.glsl"

vec4 nearest_face(Part part, Shape shape, vec3 point) {
    vec4 inside = vec4(0.0, 1.0, 0.0, -1e30), outside = vec4(1e30);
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

// A plane, marked by collider -1, is worked out from its pose.
vec4 nearest_field(Part field, int collider, vec3 place) {
    if (!has_fields || collider < 0) return vec4(field.axes[1], dot(place - field.position, field.axes[1]));
    Contact contact = scene_solid_contact(collider, place, dt);
    return vec4(unit(confine(contact.normal)), contact.distance);
}

// The point is `arm` from `origin`, which keeps its digits far from the scene's own origin.
vec4 nearest_surface(Part part, Shape shape, vec3 origin, vec3 arm) {
    vec3 point = origin - part.position + arm;
    if (part.kind == FIELD) return nearest_field(part, shape.collider, origin + arm);
    if (part.kind == SPHERE || part.kind == CAPSULE) return nearest_round(part, point);
    if (has_cylinders && part.kind == CYLINDER) return nearest_cylinder(part, point);
    return nearest_face(part, shape, point);
}

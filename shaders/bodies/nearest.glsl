// The way out of a part from a point, and the distance, which is negative inside.
#include "bodies/touch_hulls.glsl"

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

// From the centre of a sphere or a capsule to the centre of its upper end.
vec3 half_core(Part part) {
    if (!has_capsules || part.kind != CAPSULE) return vec3(0.0);
    return part.axes[1] * (0.5 * max(1.0 - length(part.axes[0]) / length(part.axes[1]), 0.0));
}

float round_radius(Part part, vec3 n) { return part.kind == SPHERE ? bounding_reach(part, n)
    : length(part.axes[0]) / 2.0; }

// From -1 to 1.
float place_on_core(vec3 core, vec3 point) { return clamp(dot(point, core) / max(dot(core, core), 1e-30),
    -1.0, 1.0); }

vec4 nearest_round(Part part, vec3 point) {
    vec3 core = half_core(part), offset = point - core * place_on_core(core, point);
    vec3 outward = dot(offset, offset) > 0.0 ? unit(offset) : unit(part.axes[part.kind == SPHERE ? 1 : 0]);
    return vec4(outward, length(offset) - round_radius(part, outward));
}

vec4 nearest_cylinder(Part part, vec3 point) {
    vec3 axis = unit(part.axes[1]) * (dot(point, part.axes[1]) < 0.0 ? -1.0 : 1.0),
        radial = across(point, axis);
    vec2 excess =
        vec2(length(radial), dot(point, axis)) - vec2(length(part.axes[0]), length(part.axes[1])) / 2.0;
    float deepest = max(excess.x, excess.y);
    vec2 way = deepest > 0.0 ? unit(max(excess, 0.0)) : excess.x > excess.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    return vec4(unit(unit(radial + 1e-9 * part.axes[0]) * way.x + axis * way.y), length(max(excess, 0.0))
        + min(deepest, 0.0));
}

// A plane, marked by collider -1, is worked out from its pose.
vec4 nearest_field(Part field, int collider, vec3 place) {
    if (!has_fields || collider < 0) return vec4(field.axes[1], dot(place - field.position, field.axes[1]));
    Contact contact = scene_contact(collider, place, dt);
    return vec4(unit(confine(contact.normal)), contact.distance);
}

// The point is `arm` from `origin`, which keeps its digits far from the scene's own origin.
vec4 nearest_surface(Part part, Shape shape, vec3 origin, vec3 arm) {
    vec3 point = origin - part.position + arm;
    if (part.kind == FIELD) return nearest_field(part, shape.vertices_at, origin + arm);
    if (part.kind == SPHERE || part.kind == CAPSULE) return nearest_round(part, point);
    if (has_cylinders && part.kind == CYLINDER) return nearest_cylinder(part, point);
    return nearest_face(part, shape, point);
}

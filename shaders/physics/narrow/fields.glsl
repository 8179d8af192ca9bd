// Where a part touches a collider that is known only by its distance field. The normals are averaged.
#include "physics/narrow/field/faces.glsl"
#define MEETS_FIELDS

float weight_of(Patch region, float gap) { return max(region.margin - gap, 0.0); }

// Near 1 for a corner that leads the part along a normal. One that is `behind` is only beside the contact.
float lead_of(Part a, float behind) {
    float share = behind / (0.1 * a.radius);
    return 1.0 / (1.0 + share * share);
}

// A part with flat faces. Gives the sum of the weighted normals.
vec3 search_hull(inout Spread spread, Patch empty, Field field, Part a, float size) {
    vec3 normal = vec3(0.0);
    for (int k = 0; k < a.counts.y; k++) {
        Face face = Face(a.axes, vec3(0.0), table_face_corners(a, k), table_face_plane(a, k));
        Spread own = empty_spread(empty, a, -face.plane.xyz);
        Find deepest = search_face(own, field, face, size);
        normal += deepest.normal * weight_of(empty, deepest.gap);
        if (deepest.gap < empty.margin) spread = joined(spread, own);
    }
    for (int k = 0; k < a.counts.x; k++) {
        vec3 corner = confine(a.axes * table_shape_row(a, k).xyz);
        vec4 way = field_at(field, corner);
        if (way.w >= empty.margin) continue;
        float behind = reach_along(a, -way.xyz) + dot(corner, way.xyz);
        normal += way.xyz * (weight_of(empty, way.w) * lead_of(a, behind));
        offer(spread, corner, way.w);
    }
    return normal;
}

// A capsule, by its two ends and the low places along its core.
vec3 search_capsule(inout Spread spread, Patch empty, Field field, Part a) {
    vec3 core = half_core(a), normal = vec3(0.0);
    float radius = length(a.axes[0]) / 2.0;
    spread = empty_spread(empty, a, sideways(unit(a.axes[1])));
    for (int k = 0; k < 2; k++) {
        vec3 end = core * float(2 * k - 1);
        vec4 way = field_at(field, end);
        float behind = 2.0 * max(dot(way.xyz, end), 0.0);
        normal += way.xyz * (weight_of(empty, way.w - radius) * lead_of(a, behind));
        offer(spread, end - way.xyz * radius, way.w - radius);
    }
    Span span = line_span(-core, 2.0 * core, 2.0 * radius);
    vec4 deepest = vec4(0.0, 0.0, 0.0, NO_POINT);
    for (float piece = 0.0; piece < span.counts.x;) {
        Low low = descend(field, span, vec2(piece, 0.0), radius + empty.margin, vec3(0.0));
        vec4 way = vec4(unit(square_to(span, low.way.xyz)), low.is_found ? low.way.w - radius : NO_POINT);
        offer(spread, low.place - way.xyz * radius, way.w);
        deepest = way.w < deepest.w ? way : deepest;
        piece += 1.0 + low.clear;
    }
    return normal + deepest.xyz * weight_of(empty, deepest.w);
}

// Any part but a sphere, which needs no search.
void field_patch(inout Patch region, Part a, Field field, float size) {
    vec4 at_center = field_at(field, vec3(0.0));
    Spread spread = empty_spread(region, a, at_center.xyz);
    vec3 normal = vec3(0.0);
    if (at_center.w < a.radius + region.margin) {
        if (has_capsules && a.kind == CAPSULE) normal = search_capsule(spread, region, field, a);
        else normal = search_hull(spread, region, field, a, size);
    }
    region = best_four(spread, region, a, unit(normal));
}

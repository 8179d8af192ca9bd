// Where a distance field meets the edges and the middle of a part's face.
//
// The search runs a little way inside the part. There it stays clear of a ridge or a spike that has sunk in,
// whose tip is then the collider's nearest point. On the face itself, the field would lead out of its flank.
#include "physics/narrow/field/descend.glsl"
#include "physics/narrow/field/spread.glsl"

struct Find { vec3 point, normal; float gap; };

Span middle_span(Face face, float size) {
    vec3 first = corner_of(face, 0), along = unit(corner_of(face, 1) - first);
    mat2x3 ways = mat2x3(along, cross(face.plane.xyz, along));
    vec2 low = vec2(0.0), high = vec2(0.0);
    for (int k = 1; k < face.corners.y; k++) {
        vec2 corner = (corner_of(face, k) - first) * ways;
        low = min(low, corner);
        high = max(high, corner);
    }
    vec2 counts = clamp(ceil(2.0 * (high - low) / size - 0.01), 1.0, MOST_TILES_ACROSS);
    return Span(first + ways * low, ways, high - low, counts);
}

// How far a point lies within the ends of an edge, or within the edges of a face.
float room_round(vec3 point, Span span, Face face) {
    float along = dot(point - span.corner, span.ways[0]);
    float room = min(along, span.sides.x - along);
    for (int k = 0; k < face.corners.y && span.sides.y > 0.0; k++) {
        vec3 corner = corner_of(face, k);
        room = min(room, dot(point - corner, unit(cross(face.plane.xyz, corner_of(face, k + 1) - corner))));
    }
    return room;
}

vec3 square_to(Span span, vec3 way) { return way - span.ways * (way * span.ways); }

// The contact of a span with the collider's point that a search has found.
Find contact_with(Field field, Span span, Face face, Low low, float size) {
    vec3 tip = low.place - low.way.xyz * low.way.w, normal = unit(square_to(span, low.way.xyz));
    vec3 point = tip - square_to(span, tip - span.corner);
    float gap = dot(point - tip, normal);
    bool counts = -dot(low.way.xyz, face.plane.xyz) > LEVEL && -dot(normal, face.plane.xyz) > 0.5;

    // A field may be blurred, or understate its distances, so the place itself has the last word.
    vec4 there = field_at(field, point);
    float agreement = dot(there.xyz, normal), spare = there.w - 0.002 * size;
    if (agreement < -0.3) {  // It has gone right through something thin.
        counts = counts && gap > -0.5 * size;
    } else if (length(there.xyz * span.ways) < 0.3) {  // A top, or a wall beside an edge.
        normal = there.w > gap && agreement < 0.9 ? unit(square_to(span, there.xyz)) : normal;
        gap = max(gap, there.w);
    } else {  // On a flank, the depth is the distance over the cosine.
        gap = max(gap, spare < 0.0 ? spare / max(agreement, 1e-3) : spare);
    }
    // What is nearer to the next face than to this belongs to that.
    return Find(point, normal, counts && room_round(point, span, face) > max(-gap, 0.0) ? gap : NO_POINT);
}

// Offers every contact, and gives the deepest. In 2D, a face is just its first edge.
Find search_face(inout Spread spread, Field field, Face face, float size) {
    Find deepest = Find(vec3(0.0), vec3(0.0), NO_POINT);
    for (int k = 0; k <= (is_2d ? 0 : face.corners.y); k++) {
        vec3 from = confine(corner_of(face, k));
        Span span;
        if (k < face.corners.y) span = line_span(from, confine(corner_of(face, k + 1)) - from, size);
        else span = middle_span(face, size);
        vec2 sides = span.sides / span.counts;
        float lift = max(size / 4.0, max(sides.x, sides.y) / 2.0);
        Span lifted = Span(span.corner - face.plane.xyz * lift, span.ways, span.sides, span.counts);
        for (vec2 piece = vec2(0.0); piece.y < span.counts.y;) {
            Low low = descend(field, lifted, piece, lift + spread.even.margin, -face.plane.xyz);
            if (low.is_found) {
                Find find = contact_with(field, span, face, low, size);
                offer(spread, find.point, find.gap);
                if (find.gap < deepest.gap) deepest = find;
            }
            piece.x += 1.0 + low.clear;
            piece = piece.x < span.counts.x ? piece : vec2(0.0, piece.y + 1.0);
        }
    }
    return deepest;
}

// The narrow phase: where any two parts touch, or will in this step. Points are given from a's centre.
// To meet colliders that are distance fields, include physics/narrow/fields.glsl first.
#include "physics/narrow/hulls.glsl"

// The way out of a part, and the distance. The point is `arm` from `origin`, which keeps its digits far from
// the scene's own origin.
vec4 nearest_surface(Part part, vec3 origin, vec3 arm) {
#ifdef MEETS_FIELDS
    if (part.collider >= 0) return way_from_field(part, origin + arm);
#endif
    if (part.kind == FIELD) return vec4(part.axes[1], dot(origin - part.position + arm, part.axes[1]));
    part.kind = has_jelly && part.kind == BOX ? HULL : part.kind;  // It may be sheared.
    return table_way_out(part, origin - part.position + arm);
}

// From -1 to 1.
float place_on_core(vec3 core, vec3 point) {
    return clamp(dot(point, core) / max(dot(core, core), 1e-30), -1.0, 1.0);
}

// Where along a capsule's core, from -1 to 1, it is nearest to a convex part: where the slope changes sign.
float nearest_place(Part capsule, vec3 core, Part other) {
    float place = 0.0;
    for (float stride = 0.5; stride > 1e-4; stride /= 2.0)
        place -= stride * sign(dot(nearest_surface(other, capsule.position, core * place).xyz, core));
    return place;
}

// A sphere or a capsule against anything. `toward` is 1 if it is a, and -1 if it is b.
void round_patch(inout Patch region, Part a, Part ball, Part other, float toward) {
    vec3 core = half_core(ball), from_a = ball.position - a.position;
    float place = has_capsules && ball.kind == CAPSULE ? nearest_place(ball, core, other) : 0.0;
    vec4 way = nearest_surface(other, ball.position, core * place);
    vec3 n = way.xyz, level = across(n, unit(core));
    if (has_capsules && abs(place) < 0.999 && dot(level, level) > 0.01) n = unit(level);
    float radius = rounding_of(ball, n);
    aim(region, a, n * toward);
    region.gap = way.w - radius;
    offer(region, from_a + core * place - n * radius, region.gap);
    // One that lies flat also rests on each end, or on the last of it that has something beneath.
    if (has_capsules && ball.kind == CAPSULE)
        for (int k = 0; k < 4; k++) {
            place = (k & 1) == 0 ? float(k - 1) : place_on_core(core, core * place - way.xyz * way.w);
            way = nearest_surface(other, ball.position, core * place);
            if (dot(way.xyz, n) > 0.995) offer(region, from_a + core * place - n * radius, way.w - radius);
        }
}

// A plane can meet only a part's corners.
void plane_patch(inout Patch region, Part a, Part plane) {
    aim(region, a, plane.axes[1]);
    for (int k = 0; k < a.counts.x; k++) {
        vec3 corner = confine(a.axes * table_shape_row(a, k).xyz);
        offer(region, corner, dot(a.position - plane.position + corner, plane.axes[1]));
    }
    region.gap = region.deepest.w;
}

// Turns a cylinder's prism about its axis until an edge points along `way`, so that it rolls smoothly.
void face_edge(inout Part part, vec3 way) {
    vec3 radial = way * part.axes * vec3(1.0, 0.0, 1.0);  // In the unit shape, so jelly keeps its strain.
    if (part.kind != CYLINDER || dot(radial, radial) < 1e-4 * dot(part.axes[0], part.axes[0])) return;
    vec3 up = vec3(0.0, 1.0, 0.0);
    part.axes *= mat3(unit(radial), up, cross(unit(radial), up));
}

Patch find_patch(Part a, Part b, float size, float margin) {
    Patch region = empty_patch(margin, size);
    bool a_is_ball = a.kind == SPHERE || (a.kind == CAPSULE && b.kind != SPHERE);
    bool is_searched = b.collider >= 0 && a.kind != SPHERE;
    if ((has_spheres || has_capsules) && !is_searched
        && (a_is_ball || b.kind == SPHERE || b.kind == CAPSULE)) {
        Part ball = a, other = b;
        if (!a_is_ball) { ball = b; other = a; }
        round_patch(region, a, ball, other, a_is_ball ? 1.0 : -1.0);
    } else {
        vec3 hint = vec3(0.0);
        if (has_cylinders && (a.kind == CYLINDER || b.kind == CYLINDER)) {
            hint = a.kind == CYLINDER ? nearest_surface(b, a.position, vec3(0.0)).xyz
                                      : -nearest_surface(a, b.position, vec3(0.0)).xyz;
            face_edge(a, -hint);
            face_edge(b, hint);
        }
#ifdef MEETS_FIELDS
        if (is_searched) field_patch(region, a, Field(b, a.position), size);
#endif
        if (b.kind == FIELD && !is_searched) plane_patch(region, a, b);
        if (b.kind != FIELD) hulls_patch(region, a, b, size, hint);
    }
    keep_deepest(region, is_searched ? a.radius : size);
    return region;
}

// Conservative advancement: the patch is found where a has come just into b, or at the end of the step. So
// what will only pass by does not stop it. The gaps are then taken back to the start.
Patch swept_patch(Part a, Part b, float size, float margin) {
    vec3 start = a.position, travel = b.kind == FIELD ? vec3(0.0) : (a.velocity - b.velocity) * dt;
    float skin = MARGIN * size, when = min(skin / max(length(travel), 1e-20), 1.0), closing;
    Patch region;
    int tries = 0;
    while (true) {
        a.position = start + travel * when;
        region = find_patch(a, b, size, margin);
        closing = -dot(region.normal, travel);
        if (++tries == 4 || when == 1.0 || closing < 0.01 * skin || region.gap < -0.5 * skin) break;
        when = min(when + (region.gap + skin) / closing, 1.0);
    }
    bool has_passed = tries > 1 && closing < 0.0 && region.gap > skin;
    for (int k = 0; k < 4; k++)
        region.points[k].w =
            has_passed || region.points[k].w == NO_POINT ? NO_POINT : region.points[k].w + closing * when;
    return region;
}

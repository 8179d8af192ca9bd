// The way out of a round part from a point, and the distance, which is negative inside.
#include "physics/shapes/part.glsl"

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

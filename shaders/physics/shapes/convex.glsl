// A part is a convex unit shape, within ±0.5 of its centre, carried into the world by `axes`.
#include "physics/shapes/turns.glsl"
#include "physics/shapes/kinds.glsl"

// Contacts are made this share of the thinner part's size before they touch.
const float MARGIN = 0.02;
const float NO_POINT = 1e6;  // As a gap.

struct Part {
    int id, body, kind;
    int shape_at;  // Its shape's first row in the table.
    ivec3 counts;  // Of its shape's vertices, faces and edges.
    int collider;  // A FIELD's, or -1 for a plane.
    vec3 position, velocity, spin;
    mat3 axes;
    float radius;  // Of a ball round it.
    float friction, bounce;
};

bool is_round(int kind) { return kind == SPHERE || kind == CAPSULE || kind == CYLINDER; }

vec3 velocity_at(Part part, vec3 p) { return part.velocity + cross(part.spin, p - part.position); }

// How far the box round a part, or the ellipsoid that it is, reaches along n.
float bounding_reach(Part part, vec3 n) {
    vec3 local = n * part.axes;
    return 0.5 * (part.kind == SPHERE ? length(local) : abs(local.x) + abs(local.y) + abs(local.z));
}

// How far turning can bring its surface in so many seconds. A sphere's stays where it is.
float turning_travel(Part part, float seconds) {
    vec3 spin =
        part.kind == CAPSULE || part.kind == CYLINDER ? across(part.spin, unit(part.axes[1])) : part.spin;
    return part.kind == SPHERE ? 0.0 : min(length(spin) * seconds, 0.5) * part.radius;
}

// A sphere or a capsule is a core, which is a point or a line, with a rounding. This is half of the line.
vec3 half_core(Part part) {
    float share = 0.5 * max(1.0 - length(part.axes[0]) / max(length(part.axes[1]), 1e-30), 0.0);
    return part.kind == CAPSULE ? part.axes[1] * share : vec3(0.0);
}

float rounding_of(Part part) {
    return part.kind == SPHERE || part.kind == CAPSULE ? length(part.axes[0]) / 2.0 : 0.0;
}

// A sphere of jelly is an ellipsoid, whose rounding differs with the direction.
float rounding_of(Part part, vec3 n) {
    return part.kind == SPHERE ? bounding_reach(part, n) : rounding_of(part);
}

// From the centre to a vertex of the unit shape, or of its core.
vec3 arm_to(Part part, vec3 vertex) {
    return part.kind == CAPSULE ? half_core(part) * sign(vertex.y) : confine(part.axes * vertex);
}

// The way out of any part but a hull, and the distance, which is negative inside. `arm` is from its centre.
// Each is a box in a space of its own: a cylinder about its axis, and a sphere or a capsule about its core.
vec4 way_from_primitive(Part part, vec3 arm) {
    vec3 up = unit(part.axes[1]), side = unit(across(part.axes[0], up));
    mat3 frame = mat3(side, up, cross(side, up));
    vec3 p = arm * frame, signs = step(0.0, p) * 2.0 - 1.0;
    vec3 core = rounding_of(part) > 0.0 ? vec3(0.0, length(half_core(part)), 0.0)
        : vec3(length(part.axes[0]), length(part.axes[1]), length(part.axes[2])) / 2.0;
    bool is_cylinder = part.kind == CYLINDER;
    vec3 excess = (is_cylinder ? vec3(length(p.xz), abs(p.y), -1e30) : abs(p)) - core;
    excess.z = is_2d ? -1e30 : excess.z;
    float deepest = max(excess.x, max(excess.y, excess.z));
    vec3 way = deepest > 0.0 ? unit(max(excess, 0.0))
        : deepest == excess.y ? vec3(0.0, 1.0, 0.0) : deepest == excess.x ? vec3(1.0, 0.0, 0.0)
        : vec3(0.0, 0.0, 1.0);
    vec2 radial = unit(p.xz + vec2(1e-12, 0.0)) * way.x;
    way = frame * (is_cylinder ? vec3(radial.x, way.y * signs.y, radial.y) : way * signs);
    return vec4(way, length(max(excess, 0.0)) + min(deepest, 0.0) - rounding_of(part, way));
}

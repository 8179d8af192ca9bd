// A part is a convex unit shape, within ±0.5 of its centre of mass, carried into the world by `axes`.
#include "bodies/table.glsl"

uniform Points pose;
uniform Points motion;

// Contacts are made this share of the thinner part's size before they touch.
const float MARGIN = 0.02;
const int PAGE_SLOTS = 15;

struct Part {
    int id, kind;
    vec3 position, velocity, spin;
    mat3 axes;
    float radius;
};

Part part_of(int id) {
    mat3 axes = mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id));
    return Part(id, int(pose_kind(id)), pose_position(id), motion_velocity(id), motion_spin(id), axes,
                pose_radius(id));
}

// How far the box round a part, or the ellipsoid that it is, reaches along n.
float bounding_reach(Part part, vec3 n) {
    vec3 local = n * part.axes;
    return 0.5 * (part.kind == SPHERE ? length(local) : abs(local.x) + abs(local.y) + abs(local.z));
}

// How far turning can bring its surface in one step. A sphere's stays where it is.
float turning_travel(Part part, float seconds) {
    return part.kind == SPHERE ? 0.0 : min(length(part.spin) * seconds, 0.5) * part.radius;
}

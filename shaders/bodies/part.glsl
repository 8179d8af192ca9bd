// A part is a convex unit shape, within ±0.5 of its centre of mass, carried into the world by `axes`.
#include "bodies/table.glsl"
#include "bodies/states.glsl"

uniform Points pose;
uniform Points motion;
uniform Constant has_compounds;

// Contacts are made this share of the thinner part's size before they touch.
const float MARGIN = 0.02;
const float NO_POINT = 1e6;  // As a gap.

struct Part {
    int id, body, kind;
    vec3 position, velocity, spin;
    mat3 axes;
    float radius;
};

bool is_round(int kind) { return kind == SPHERE || kind == CAPSULE || kind == CYLINDER; }

int body_of(int id) { return has_compounds ? traits_of(id).body : id; }

vec3 velocity_of(int id) {
    int body = body_of(id);
    vec3 velocity = motion_velocity(body);
    if (has_compounds) velocity += cross(motion_spin(body), pose_position(id) - pose_position(body));
    return velocity;
}

Part part_of(int id) {
    mat3 axes = mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id));
    int body = body_of(id);
    return Part(id, body, int(pose_kind(id)), pose_position(id), velocity_of(id), motion_spin(body), axes,
                pose_radius(id));
}

// How far the box round a part, or the ellipsoid that it is, reaches along n.
float bounding_reach(Part part, vec3 n) {
    vec3 local = n * part.axes;
    return 0.5 * (part.kind == SPHERE ? length(local) : abs(local.x) + abs(local.y) + abs(local.z));
}

// How far turning can bring its surface in one step. A sphere's stays where it is.
float turning_travel(Part part, float seconds) {
    vec3 spin =
        part.kind == CAPSULE || part.kind == CYLINDER ? across(part.spin, unit(part.axes[1])) : part.spin;
    return part.kind == SPHERE ? 0.0 : min(length(spin) * seconds, 0.5) * part.radius;
}

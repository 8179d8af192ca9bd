// A part is a convex unit shape, within ±0.5 of its centre of mass, carried into the world by `axes`.
#include "physics/shapes/sides.glsl"
#include "physics/shapes/states.glsl"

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

// These three are in the world's time, which is not the part's own if its effect is slowed.
float inverse_mass_of(int body) { return traits_of(body).inverse_mass * pace_of(body); }

vec3 spin_of(int id) { return motion_spin(body_of(id)) * pace_of(id); }

vec3 velocity_of(int id) {
    int body = body_of(id);
    vec3 velocity = motion_velocity(body);
    if (has_compounds) velocity += cross(motion_spin(body), pose_position(id) - pose_position(body));
    return velocity * pace_of(id);
}

Part part_of(int id) {
    mat3 axes = mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id));
    return Part(id, body_of(id), int(pose_kind(id)), pose_position(id), velocity_of(id), spin_of(id), axes,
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

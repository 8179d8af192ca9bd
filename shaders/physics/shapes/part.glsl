// The parts of a world of bodies, as they are when the step begins.
#include "physics/shapes/convex.glsl"
#include "physics/shapes/sides.glsl"
#include "physics/shapes/states.glsl"

uniform Points pose;
uniform Points motion;
uniform Constant has_compounds;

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
    Traits traits = traits_of(id);
    return Part(id, body_of(id), int(pose_kind(id)), traits.shape_at, traits.counts, traits.collider,
                pose_position(id), velocity_of(id), spin_of(id), axes, pose_radius(id), pose_friction(id),
                pose_bounce(id));
}

// A contact within a substep.
#include "physics/shapes/geometry.glsl"

// How one side moves at the contact.
struct Grip {
    vec3 velocity;  // If every contact gave just its kept impulse.
    mat3 mobility;  // What a further impulse does to that, with this contact's share of the mass.
    float sharing;  // The whole mass over that share.
    vec3 lever;     // The weights of its corners, or the arm from its centre of mass.
};

struct Spot {
    vec3 normal;  // From b to a.
    float gap;    // NEVER if it does not apply now.
    Grip a, b;
    float friction, bounce;
    bool is_tie;  // It then pulls as well, in any direction.
};

// The way from a face to a ball that belongs on the side `facing`, and the distance.
vec4 way_from_face(Sight sight, float facing) {
    float height = sight.height * facing, away = length(sight.way);
    if (sight.normal != vec3(0.0) && sight.overhang < 1e-5 + 0.05 * abs(height))
        return vec4(sight.normal * facing, height);
    return vec4(away > 0.0 ? sight.way / away : vec3(0.0, 1.0, 0.0), height < -0.5 * away ? NEVER : away);
}

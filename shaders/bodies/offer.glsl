// Each part as other effects meet it: between steps, or within one with the velocity that it expects.
#include "physics/shapes/part.glsl"

uniform int first_part;
uniform Constant is_moving;
uniform float ahead;  // Its own substeps in the shared one that is to come.

void update(inout Point p) {
    int id = first_part + p.index;
    Traits traits = traits_of(id);
    int body = traits.body;
    bool moves = is_moving && motion_state(body) != ASLEEP;
    p.position = pose_position(body) + (moves ? motion_shift(body) : vec3(0.0));
    p.orientation = quaternion_product(moves ? motion_turn(body) : NO_TURN, pose_orientation(body));
    p.velocity = motion_velocity(body);
    p.spin = motion_spin(body);
    if (is_moving && pace_of(id) > 0.0) {
        p.velocity += (motion_next_velocity(body) / pace_of(id) - p.velocity) * ahead;
        p.spin += (motion_next_spin(body) / pace_of(id) - p.spin) * ahead;
    }
    if (has_compounds && body != id) {
        vec3 arm = rotated(p.orientation, traits.place);
        p.position += arm;
        p.velocity += cross(p.spin, arm);
        p.orientation = quaternion_product(p.orientation, traits.orientation);
    }
    p.sharing = max(motion_sharing(body), 1.0);
    p.present = pose_present(body);
}

// Folds a step's movement into the pose, and puts pieces on their frames.
#include "physics/shapes/part.glsl"
#include "bodies/fixed.glsl"

uniform Points wobble;
uniform bool has_moved;  // Or else it has only been edited.
uniform float early;     // Fixed parts are put where they were this long before the end of the step.

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    int body = traits.body;
    // Zink would bake a branch on `has_moved` alone into the program, and keep the wrong one.
    bool moves = all(bvec2(has_moved, motion_state(body) != ASLEEP));
    p.position = self_position(body) + (moves ? motion_shift(body) : vec3(0.0));
    p.orientation = moves ? normalize(quaternion_product(motion_turn(body), self_orientation(body)))
        : self_orientation(body);
    p.present = self_present(body);
    p.friction = traits.friction;
    p.bounce = traits.bounce;
    if (body != p.index) {
        p.position += rotated(p.orientation, traits.place);
        p.orientation = quaternion_product(p.orientation, traits.orientation);
    }
#ifdef wobble_HAS_stretch
    if (moves) {
        mat3 carry = rotation_of(motion_turn(body));
        mat3 strain = carry * symmetric(p.stretch + wobble_stretch(body), p.shear + wobble_shear(body))
            * transpose(carry);
        p.stretch = diagonal_of(strain);
        p.shear = shear_of(strain);
    }
#endif
    if (p.index >= part_count) {  // A collider, which goes where the scene puts it.
        Fixed part = fixed_part(p.index);
        p.position = part.position - part.velocity * early;
        p.orientation = turned(part.orientation, -part.spin * early);
        p.friction = part.friction;
        p.belt = part.belt;
        p.bounce = part.bounce;
        traits.scale = part.scale;
        traits.radius = part.radius;
    }
    mat3 axes = (mat3(1.0) + symmetric(p.stretch, p.shear)) * rotation_of(p.orientation);
    p.axis_x = axes[0] * traits.scale.x;
    p.axis_y = axes[1] * traits.scale.y;
    p.axis_z = axes[2] * traits.scale.z;
    p.radius = traits.radius * (1.0 + sqrt(dot(p.stretch, p.stretch) + 2.0 * dot(p.shear, p.shear)));
}

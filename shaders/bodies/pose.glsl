// Folds a step's movement into the pose.
#include "bodies/part.glsl"
#include "bodies/fixed.glsl"

uniform float early;  // Fixed parts are put where they were this long before the end of the step.

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    vec4 change = turned(vec4(0.0, 0.0, 0.0, 1.0), motion_turn(p.index));
    mat3 carry = rotation_of(change);
    mat3 strain = carry * symmetric(p.stretch + motion_stretch(p.index), p.shear + motion_shear(p.index))
        * transpose(carry);
    p.position += motion_shift(p.index);
    p.orientation = normalize(quaternion_product(change, p.orientation));
    p.stretch = diagonal_of(strain);
    p.shear = shear_of(strain);
    vec3 scale = traits.scale;
    float radius = table_row(p.index * TRAIT_ROWS + 5).z;
    if (p.index >= part_count) {  // A collider, which goes where the scene puts it.
        Fixed part = fixed_part(p.index);
        p.position = part.position - part.velocity * early;
        p.orientation = turned(part.orientation, -part.spin * early);
        p.friction = part.friction;
        p.bounce = part.bounce;
        scale = part.scale;
        radius = part.radius;
    }
    mat3 axes = (mat3(1.0) + strain) * rotation_of(p.orientation);
    p.axis_x = axes[0] * scale.x;
    p.axis_y = axes[1] * scale.y;
    p.axis_z = axes[2] * scale.z;
    p.radius = radius * (1.0 + sqrt(dot(p.stretch, p.stretch) + 2.0 * dot(p.shear, p.shear)));
}

// A joint as one of its two parts sees it: three rows of the table.
//     own anchor, partner | partner's anchor, is it a ball | rest length, stiffness, damping

struct End { vec3 arm, place, velocity; mat3 response; };

// `response` is the speed at the anchor that a unit impulse there gives.
End end_of(int id, vec3 anchor, float carried) {
    Traits traits = traits_of(id);
    mat3 turn = rotation_of(turned(pose_orientation(id), motion_turn(id) * carried));
    vec3 arm = turn * anchor;
    mat3 lever = gradient_of(arm, vec3(0.0), vec3(0.0)) * turn;
    mat3 response = (mat3(traits.inverse_mass) + lever * traits.inverse_inertia * transpose(lever))
        * pages_sharing(traits.first_page);
    return End(arm, arm + motion_shift(id) * carried, motion_velocity(id) + cross(motion_spin(id), arm),
               response);
}

vec3 joint_impulse(int id, int at, float carried, float h, out vec3 arm) {
    vec4 own = table_row(at), other = table_row(at + 1), spring = table_row(at + 2);
    End a = end_of(id, own.xyz, carried), b = end_of(int(own.w), other.xyz, carried);
    vec3 offset = (pose_position(id) - pose_position(int(own.w))) + (a.place - b.place),
         closing = a.velocity - b.velocity;
    mat3 response = a.response + b.response;
    arm = a.arm;
    vec3 n = unit(offset);
    float error = length(offset) - spring.x, give = dot(n, response * n) + 1e-20;
    float rigid = (dot(closing, n) + STIFFNESS * error / h) / give;
    // Implicit in its damping, and never stiffer than a rod.
    float elastic = h * (spring.y * error + spring.z * dot(closing, n))
        / (1.0 + give * h * (spring.z + spring.y * h / STIFFNESS));
    float scale = 1.0 / (response[0].x + response[1].y + response[2].z);
    if (other.w > 0.0) return -(inverse(response * scale) * (closing + STIFFNESS * offset / h)) * scale;
    return -n * (spring.y > 0.0 ? elastic : rigid);
}

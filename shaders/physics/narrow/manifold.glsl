// Where two parts touch. The points are fixed to part a and the plane to part b, so both follow the substeps.
uniform Points manifolds;
uniform Points wobble;

// A manifold's `state`. One that is IMMINENT has to be ready for the first substep.
const float APART = 0.0, DORMANT = 1.0, WAITING = 2.0, IMMINENT = 3.0;

struct Manifold {
    vec3 normal;    // From b to a.
    vec3 offset;    // From b's centre of mass to a's.
    mat4x3 arms;    // From a's centre of mass.
    vec4 gaps;      // NO_POINT where there are fewer than four.
};

Manifold manifold_of(int row) {
    mat4 points =
        mat4(manifolds_point0(row), manifolds_point1(row), manifolds_point2(row), manifolds_point3(row));
    return Manifold(manifolds_normal(row), manifolds_offset(row), mat4x3(points), transpose(points)[3]);
}

// How the surface of a body has turned since the step began. Turning about an
// axis of symmetry changes nothing.
vec4 surface_turn(int body) {
#ifdef motion_HAS_swing
    return motion_swing(body);
#else
    return motion_turn(body);
#endif
}

// For each point, n · (own × arm of a - other × arm of b).
vec4 along_normal(Manifold m, mat3 own, mat3 other) {
    return (m.normal * (own - other)) * m.arms - dot(m.normal, other * m.offset);
}

// Brought up to date with what the two bodies have done since the step began.
Manifold moved(Manifold m, int part_a, int part_b) {
    int a = body_of(part_a), b = body_of(part_b);
    // A round piece of a compound body rolls: its point stays under its own centre.
    vec3 inward = has_compounds && a != part_a && is_round(traits_of(part_a).kind)
        ? m.normal * (traits_of(part_a).scale.x / 2.0)
        : vec3(0.0);
    vec4 turn_a = surface_turn(a);
    vec3 shift = motion_shift(a) - motion_shift(b), tilt = swept_by(surface_turn(b), m.normal);
    m.normal += tilt;
    for (int k = 0; k < 4; k++) {
        vec3 swept = swept_by(turn_a, m.arms[k] + inward);
        m.gaps[k] += dot(m.normal, shift + swept) + dot(tilt, m.offset + m.arms[k]);
        m.arms[k] += swept;
    }
    m.offset += shift;
#ifdef wobble_HAS_stretch
    m.gaps += along_normal(m, symmetric(wobble_stretch(a), wobble_shear(a)),
        symmetric(wobble_stretch(b), wobble_shear(b)));
#endif
    return m;
}

// A contact as one of its two parts sees it. Slot k of a page is row k × page_count + page.
uniform Points contacts;
uniform Constant has_soft;
uniform int page_count;

// The share of an overlap that one substep turns into speed. A quarter is near critical damping.
const float STIFFNESS = 0.25;
const float NO_POINT = 1e6;

struct Manifold {
    vec3 normal;     // Toward this part.
    int partner;     // -1 ends the page.
    vec4 points[4];  // From this part's centre, and the gap there.
    vec4 slip;       // How far static friction is stretched: along the surface, and round the normal.
    vec4 gains;      // Impulse for each m/s: normal, sliding and twisting. Then the damping of an impact.
    vec2 surface;  // Friction, and the overlap that is tolerated for now. The row also has the whole overlap,
                   // and the drift.
};

vec4 manifold_part(int row, int k) {
    return k == 0 ? contacts_head(row)
        : k == 1  ? contacts_point0(row)
        : k == 2  ? contacts_point1(row)
        : k == 3  ? contacts_point2(row)
        : k == 4  ? contacts_point3(row)
        : k == 5  ? contacts_slip(row)
        : k == 6  ? contacts_gains(row)
                  : contacts_surface(row);
}

Manifold manifold_of(int row, vec4 head) {
    vec4 points[4] =
        vec4[4](manifold_part(row, 1), manifold_part(row, 2), manifold_part(row, 3), manifold_part(row, 4));
    return Manifold(head.xyz, int(head.w), points, manifold_part(row, 5), manifold_part(row, 6),
                    manifold_part(row, 7).xy);
}

// How a part's points move: by `linear + gradient × r`. Turning and deforming are both in the gradient.
mat3 gradient_of(vec3 turn, vec3 stretch, vec3 shear) {
    mat3 turning = mat3(0.0, turn.z, -turn.y, -turn.z, 0.0, turn.x, turn.y, -turn.x, 0.0);
    return has_soft ? turning + symmetric(stretch, shear) : turning;
}
mat3 velocity_gradient(int id) {
    return gradient_of(motion_spin(id), motion_stretch_rate(id), motion_shear_rate(id));
}
mat3 shift_gradient(int id) { return gradient_of(motion_turn(id), motion_stretch(id), motion_shear(id)); }

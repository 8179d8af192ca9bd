// Everything that never changes is in one table.
// kinescene_effects/bodies/table.py writes it.
uniform Points table;

const int SPHERE = 0, BOX = 1, HULL = 2, FIELD = 3;
const int TRAIT_ROWS = 6;

struct Traits {
    vec3 scale;            // From the unit shape to metres.
    int shape;             // Its address.
    mat3 inverse_inertia;  // In the part's own frame.
    float inverse_mass;
    float inverse_moment;  // How readily it deforms; 0 if rigid.
    float friction, bounce;
    float frequency;       // Of its wobble, radians a second.
    int group;             // Parts of one group do not collide.
    int first_page, pages, first_joint, joints;
    float size;            // Its thinnest side.
    bool is_large;
};

mat3 symmetric(vec3 diagonal, vec3 shear) {
    return mat3(diagonal.x, shear.x, shear.y, shear.x, diagonal.y, shear.z, shear.y, shear.z, diagonal.z);
}
vec3 diagonal_of(mat3 m) { return vec3(m[0].x, m[1].y, m[2].z); }
vec3 shear_of(mat3 m) { return 0.5 * vec3(m[0].y + m[1].x, m[0].z + m[2].x, m[1].z + m[2].y); }

Traits traits_of(int id) {
    int at = id * TRAIT_ROWS;
    vec4 a = table_row(at), b = table_row(at + 1), c = table_row(at + 2), d = table_row(at + 3),
         f = table_row(at + 5);
    ivec4 e = ivec4(table_row(at + 4));
    return Traits(a.xyz, int(a.w), symmetric(b.xyz, c.xyz), b.w, c.w, d.x, d.y, d.z, int(d.w), e.x, e.y, e.z,
                  e.w, f.x, f.y > 0.0);
}

vec4 quaternion_product(vec4 a, vec4 b) {
    return vec4(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

// Turned further by a rotation vector. The polynomial is tan(θ/2) / θ.
vec4 turned(vec4 q, vec3 turn) {
    float squared = dot(turn, turn);
    return normalize(
        quaternion_product(vec4(turn * (0.5 + squared / 24.0 + squared * squared / 240.0), 1.0), q));
}

vec3 rotated(vec4 q, vec3 v) { return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }

mat3 rotation_of(vec4 q) {
    return mat3(rotated(q, vec3(1, 0, 0)), rotated(q, vec3(0, 1, 0)), rotated(q, vec3(0, 0, 1)));
}

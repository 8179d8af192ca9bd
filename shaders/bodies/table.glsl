// Everything that never changes is in one table. kinescene_effects/bodies/table.py writes it.
#include "bodies/turns.glsl"

uniform Points table;

// A FRAME has no shape: it is the centre of mass of a compound body, whose pieces come after it.
const int SPHERE = 0, BOX = 1, HULL = 2, FIELD = 3, CAPSULE = 4, CYLINDER = 5, FRAME = 6;
const int TRAIT_ROWS = 8;

struct Traits {
    vec3 scale;            // From the unit shape to metres.
    int shape;             // Its address.
    mat3 inverse_inertia;  // In the part's own frame.
    float inverse_mass;
    float inverse_moment;  // How readily it deforms; 0 if rigid.
    float rolling_friction;
    int body;              // The part that it moves with: itself, or its frame.
    float frequency;       // Of its wobble, radians a second.
    int group;             // Parts of one group do not collide.
    int first_page, pages, first_joint, joints;
    float size;            // Its thinnest side.
    bool is_large;
    float radius;
    int kind;
    vec3 place;            // On its body.
    vec4 orientation;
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
    return Traits(a.xyz, int(a.w), symmetric(b.xyz, c.xyz), b.w, c.w, d.x, int(d.y), d.z, int(d.w), e.x, e.y,
                  e.z, e.w, f.x, f.y > 0.0, f.z, int(f.w), table_row(at + 6).xyz, table_row(at + 7));
}

// A joint as one of its two bodies lists it. `link` is as in integrate.glsl.
struct JointEnd { float link; int partner; };

JointEnd joint_end(Traits traits, int k) {
    vec4 row = table_row(traits.first_joint + k);
    return JointEnd(row.x, int(row.y));
}

// All that a step does not change is in one table. In kinescene_effects/bodies, records.py declares its
// structs, and table.py writes it.
#include "physics/shapes/kinds.glsl"
#include "physics/shapes/turns.glsl"

uniform Points table;

vec4 table_shape_row(int k) { return table_row(k); }

vec3 diagonal_of(mat3 m) { return vec3(m[0].x, m[1].y, m[2].z); }
vec3 shear_of(mat3 m) { return 0.5 * vec3(m[0].y + m[1].x, m[0].z + m[2].x, m[1].z + m[2].y); }

Traits traits_of(int id) { return table_Traits(0, id); }

// In the part's own frame.
mat3 inverse_inertia_of(Traits traits) { return symmetric(traits.inertia_diagonal, traits.inertia_shear); }

JointEnd joint_end(Traits traits, int k) { return table_JointEnd(traits.joints_at, k); }

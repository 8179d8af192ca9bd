// Rotations, as quaternions and matrices.
const vec4 NO_TURN = vec4(0.0, 0.0, 0.0, 1.0);

vec4 quaternion_product(vec4 a, vec4 b) {
    return vec4(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

vec4 conjugate(vec4 q) { return vec4(-q.xyz, q.w); }

// Turned further by a rotation vector. The polynomial is tan(θ/2) / θ.
vec4 turned(vec4 q, vec3 turn) {
    float squared = dot(turn, turn);
    return normalize(
        quaternion_product(vec4(turn * (0.5 + squared / 24.0 + squared * squared / 240.0), 1.0), q));
}

// How far a turn moves the tip of v. For a small turn, this keeps digits that `rotated` loses.
vec3 swept_by(vec4 q, vec3 v) { return 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }

vec3 rotated(vec4 q, vec3 v) { return v + swept_by(q, v); }

// skew(a) * b is cross(a, b).
mat3 skew(vec3 a) { return mat3(0.0, a.z, -a.y, -a.z, 0.0, a.x, a.y, -a.x, 0.0); }

mat3 rotation_of(vec4 q) {
    mat3 turning = skew(q.xyz);
    return mat3(1.0) + 2.0 * (q.w * turning + turning * turning);
}

float trace_of(mat3 m) { return m[0].x + m[1].y + m[2].z; }

// Scaling keeps the determinant within float32.
mat3 safe_inverse(mat3 m) {
    float scale = 1.0 / max(trace_of(m), 1e-30);
    return inverse(m * scale) * scale;
}

mat3 symmetric(vec3 diagonal, vec3 shear) {
    return mat3(diagonal.x, shear.x, shear.y, shear.x, diagonal.y, shear.z, shear.y, shear.z, diagonal.z);
}

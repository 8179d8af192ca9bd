const float PI = 3.14159265359;
const float TAU = 6.28318530718;

// What forces and formulas know of a point. life = age / lifetime.
struct Probe {
    vec3 position;
    vec3 velocity;
    float age;
    float seed;
    float life;
};

float saturated(float x) { return clamp(x, 0.0, 1.0); }

// normalize(), except that zero stays zero.
float unit(float x) { return sign(x); }
vec2 unit(vec2 v) { return v * inversesqrt(max(dot(v, v), 1e-30)); }
vec3 unit(vec3 v) { return v * inversesqrt(max(dot(v, v), 1e-30)); }
vec4 unit(vec4 v) { return v * inversesqrt(max(dot(v, v), 1e-30)); }

// The part of v at right angles to a unit axis.
vec3 across(vec3 v, vec3 axis) { return v - axis * dot(v, axis); }

// A unit vector at right angles to a unit axis. For an axis in the xy plane, it lies in that plane too.
vec3 sideways(vec3 axis) {
    return unit(cross(axis, abs(axis.z) < 0.9 ? vec3(0.0, 0.0, 1.0) : vec3(1.0, 0.0, 0.0)));
}

// v, shortened if it is longer than `most`.
vec2 limited(vec2 v, float most) { return v * min(most * inversesqrt(max(dot(v, v), 1e-30)), 1.0); }
vec3 limited(vec3 v, float most) { return v * min(most * inversesqrt(max(dot(v, v), 1e-30)), 1.0); }

// Carries normals through a transform, whether or not its scale is even.
mat3 cofactors(mat3 m) { return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])); }

vec3 finite_or_zero(vec3 v) { return all(lessThan(abs(v), vec3(3e38))) ? v : vec3(0.0); }

vec3 to_linear(vec3 c) {
    c = max(c, 0.0);
    return mix(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, lessThanEqual(c, vec3(0.04045)));
}
vec4 to_linear(vec4 c) { return vec4(to_linear(c.rgb), c.a); }

// For c in [0, 1]. A fit to 1.055 c^(1/2.4) - 0.055, within 0.02 of an 8-bit level, that needs no pow.
vec3 to_srgb(vec3 c) {
    vec3 half_root = sqrt(c), quarter_root = sqrt(half_root);
    vec3 curve = -0.0652287 + (0.2005067 - 0.3248279 * half_root) * quarter_root + 1.1120477 * half_root
        + 0.0775569 * c;
    return mix(curve, c * 12.92, lessThanEqual(c, vec3(0.0031308)));
}

// Where point i lies in a texture that is 2^shift wide.
ivec2 point_texel(int i, int shift) { return ivec2(i & ((1 << shift) - 1), i >> shift); }

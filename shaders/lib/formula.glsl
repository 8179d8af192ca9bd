// Formula functions whose GLSL namesakes are undefined for some arguments.
// A GPU's division may be a last place out, so that mod(x, x) gives x, which formula_mod corrects.

#define DEFINE_FORMULA_FUNCTIONS(T)                                                     \
    T formula_pow(T x, T y) {                                                           \
        T odd = T(1.0) - abs(sign(mod(y, 2.0) - 1.0));                                  \
        T vanishes = (1.0 - abs(sign(x))) * max(sign(y), 0.0);                          \
        T factor = 1.0 + 2.0 * odd * min(sign(x), 0.0) - vanishes;                      \
        return pow(max(abs(x), 1e-30), y) * factor;                                     \
    }                                                                                   \
    T formula_mod(T x, T y) {                                                           \
        T rest = x - y * floor(x / y);                                                  \
        rest += y * T(max(-sign(rest) * sign(y), 0.0));                                 \
        return rest - y * step(abs(y), abs(rest));                                      \
    }                                                                                   \
    T formula_atan(T y, T x) { return atan(y, x + 1e-20 * (1.0 - abs(sign(x)))); }      \
    T formula_smoothstep(T low, T high, T x) {                                          \
        T width = high - low;                                                           \
        T u = clamp((x - low) / (width + 1e-20 * (1.0 - abs(sign(width)))), 0.0, 1.0);  \
        return u * u * (3.0 - 2.0 * u);                                                 \
    }

DEFINE_FORMULA_FUNCTIONS(float)
DEFINE_FORMULA_FUNCTIONS(vec2)
DEFINE_FORMULA_FUNCTIONS(vec3)
DEFINE_FORMULA_FUNCTIONS(vec4)

vec3 formula_hsv(vec3 c) {
    vec3 pure = clamp(abs(fract(c.x + vec3(1.0, 2.0 / 3.0, 1.0 / 3.0)) * 6.0 - 3.0) - 1.0, 0.0, 1.0);
    return c.z * mix(vec3(1.0), pure, c.y);
}

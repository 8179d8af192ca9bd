uniform sampler2D picture, last;
uniform float faded;  // The share of the duration that has passed since `last`.
uniform float strength;

// Old light decays toward a level just below zero, so CEILING reaches exactly 0 after one duration.
// That finite memory is what lets a render start anywhere and give the same frames.
const float CEILING = 2.0, BELOW_ZERO = 0.004;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float decay = pow(BELOW_ZERO / (CEILING + BELOW_ZERO), faded);
    vec4 old = (min(texelFetch(last, pixel, 0), CEILING) + BELOW_ZERO) * decay - BELOW_ZERO;
    return max(texelFetch(picture, pixel, 0), max(old, 0.0) * pow(max(strength, 1e-6), faded));
}

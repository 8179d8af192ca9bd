uniform sampler2D picture;
uniform float exposure;
uniform Constant curve;

vec4 shade(vec2 uv) {
    vec4 light = texelFetch(picture, ivec2(gl_FragCoord.xy), 0);
    vec3 x = clamp(light.rgb * exposure, 0.0, 1e4);
    // Krzysztof Narkowicz's rational fit to the ACES curve.
    if (curve == 0) x = min(x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14), 1.0);
    if (curve == 1) x = x / (1.0 + x);
    if (curve == 2) x = 1.0 - exp(-x);
    return vec4(x, light.a);
}

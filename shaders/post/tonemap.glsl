uniform sampler2D picture;
uniform float exposure;
uniform Constant curve;

// Troy Sobotka's AgX: bright colours pale toward white, and keep their hue. It works in Rec. 2020,
// with Blender's matrices, and the curve is Benjamin Wrensch's polynomial fit.
vec3 agx(vec3 x) {
    const mat3 INSET = mat3(0.5448, 0.1404, 0.0888, 0.3738, 0.7541, 0.1789, 0.0814, 0.1054, 0.7323);
    const mat3 OUTSET = mat3(1.1271, -0.1413, -0.1413, -0.1106, 1.1578, -0.1106, -0.0165, -0.0165, 1.2519);
    const mat3 FROM_WIDE = mat3(1.6605, -0.1246, -0.0182, -0.5877, 1.1329, -0.1006, -0.0729, -0.0083, 1.1187);
    x = clamp((log2(max(INSET * x, 1e-10)) + 12.47393) / 16.5, 0.0, 1.0);
    x = ((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x * x + 0.1191 * x - 0.00232;
    return clamp(FROM_WIDE * pow(max(OUTSET * x, 0.0), vec3(2.2)), 0.0, 1.0);
}

// Khronos's PBR Neutral: a base colour under white light is shown as it is, up to 0.8.
vec3 neutral(vec3 x) {
    const float KNEE = 0.76, ROOM = 1.0 - KNEE;
    float least = min(x.r, min(x.g, x.b));
    x -= least < 0.08 ? least - 6.25 * least * least : 0.04;
    float peak = max(max(x.r, x.g), max(x.b, KNEE)), lowered = 1.0 - ROOM * ROOM / (peak + ROOM - KNEE);
    return mix(vec3(lowered), x * (lowered / peak), 1.0 / (0.15 * (peak - lowered) + 1.0));
}

vec4 shade(vec2 uv) {
    vec4 light = texelFetch(picture, ivec2(gl_FragCoord.xy), 0);
    vec3 x = clamp(light.rgb * exposure, 0.0, 1e4);
    // Krzysztof Narkowicz's rational fit to the ACES curve.
    if (curve == 0) x = min(x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14), 1.0);
    if (curve == 1) x = x / (1.0 + x);
    if (curve == 2) x = 1.0 - exp(-x);
    if (curve == 3) x = agx(x);
    if (curve == 4) x = neutral(x);
    return vec4(x, light.a);
}

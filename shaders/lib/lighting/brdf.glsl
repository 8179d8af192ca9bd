// How a surface scatters light: glTF's metallic-roughness model, with its clear coat and sheen.
// Each function gives π × the BRDF × the cosine, as a light of 1 has an irradiance of π.

// What a lobe reflects in all, by the view's cosine and the roughness. Each is a least-squares fit to a
// numerical integral, in the powers that `fitted_albedo` lists; tests/light/test_brdf.py repeats the integrals.
const mat4 GGX_ALBEDO = mat4(
    0.9983, 0.0034, 0.0063, -0.0101, 0.3264, -0.1171, -1.7142, 0.7813,
    -1.1658, -1.5212, 7.1781, -2.7918, 0.1327, 2.3426, -5.9337, 2.4811);
const mat4 GGX_GRAZING_ALBEDO = mat4(
    0.0000, -0.0018, 1.0077, 0.0010, -0.0027, 0.1321, 0.4287, -3.0187,
    0.0029, 0.0218, -5.8472, 7.5893, 0.0001, -0.1598, 4.5599, -4.6406);
const mat4 SHEEN_ALBEDO = mat4(
    0.0057, -0.1177, 1.0914, 1.2221, -0.1849, 2.0292, -0.1136, -4.9266,
    0.7482, -0.1781, -8.3422, 9.1399, -0.4087, -1.2365, 7.0272, -5.0018);

float fitted_albedo(mat4 fit, float facing, float roughness) {
    float slant = 1.0 - facing, square = slant * slant, fifth = square * square * slant;
    vec4 powers = vec4(1.0, roughness, roughness * roughness, roughness * roughness * roughness);
    return saturated(dot(vec4(1.0, square, fifth, fifth * fifth), fit * powers));
}

float schlick_weight(float cosine) {
    float slant = 1.0 - cosine, square = slant * slant;
    return square * square * slant;
}

// A GGX reflection, as one eye sees it.
struct SpecularLobe {
    vec3 normal;
    float roughness, facing;
    vec3 head_on;   // Fresnel's reflectance.
    float grazing;
    vec3 boost;     // Puts back what bounces more than once among the microfacets (Turquin, 2019).
    vec3 albedo;    // With that.
};

SpecularLobe specular_lobe(vec3 normal, vec3 eye, float roughness, vec3 head_on, float grazing) {
    float facing = clamp(dot(normal, eye), 0.02, 1.0), whole = fitted_albedo(GGX_ALBEDO, facing, roughness);
    float at_grazing = min(fitted_albedo(GGX_GRAZING_ALBEDO, facing, roughness), whole);
    vec3 boost = 1.0 + head_on * (1.0 / whole - 1.0);
    vec3 albedo = (head_on * (whole - at_grazing) + grazing * at_grazing) * boost;
    return SpecularLobe(normal, roughness, facing, head_on, grazing, boost, albedo);
}

// A light whose half width has the tangent `spread` widens the lobe by half of that.
vec3 specular_light(SpecularLobe lobe, vec3 eye, vec3 way, float spread) {
    vec3 halfway = unit(way + eye);
    float alpha = lobe.roughness * lobe.roughness, lit = saturated(dot(lobe.normal, way));
    float alpha2 = clamp(alpha * alpha + 0.25 * spread * spread, 1e-4, 1.0);
    float aligned = saturated(dot(lobe.normal, halfway)), peak = aligned * aligned * (alpha2 - 1.0) + 1.0;
    // Smith's height-correlated masking (Heitz, 2014).
    float masking = lit * sqrt(mix(lobe.facing * lobe.facing, 1.0, alpha2))
        + lobe.facing * sqrt(mix(lit * lit, 1.0, alpha2));
    vec3 fresnel = mix(lobe.head_on, vec3(lobe.grazing), schlick_weight(saturated(dot(way, halfway))));
    return fresnel * lobe.boost * (0.5 * alpha2 * lit / (peak * peak * masking));
}

// A rough lobe leans from the mirror's way toward the normal.
vec3 lobe_axis(SpecularLobe lobe, vec3 eye) {
    float alpha = lobe.roughness * lobe.roughness;
    return unit(mix(lobe.normal, reflect(-eye, lobe.normal), (1.0 - alpha) * (sqrt(1.0 - alpha) + alpha)));
}

// The "Charlie" distribution (Estevez and Kulla, 2017), with Ashikhmin's masking.
float sheen_light(vec3 normal, vec3 eye, vec3 way, float roughness) {
    float power = 1.0 / max(roughness * roughness, 0.03), aligned = dot(normal, unit(way + eye));
    float lit = saturated(dot(normal, way)), facing = clamp(dot(normal, eye), 0.02, 1.0);
    float spread = (2.0 + power) * pow(max(1.0 - aligned * aligned, 1e-6), 0.5 * power);
    return spread * lit / (8.0 * (lit + facing - lit * facing));
}

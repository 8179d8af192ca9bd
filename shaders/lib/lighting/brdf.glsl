// How a surface scatters light: glTF's metallic-roughness model, with its clear coat and sheen.
// Each function gives π × the BRDF × the cosine, as a light of 1 has an irradiance of π.

// What a lobe reflects in all, by the view's cosine and the roughness. Each is a least-squares fit to a
// numerical integral, in the powers that `fitted_albedo` lists; tests/light/test_brdf.py repeats the
// integrals.
const mat4 GGX_ALBEDO = mat4(
    0.9983, 0.0034, 0.0063, -0.0101, 0.3264, -0.1171, -1.7142, 0.7813,
    -1.1658, -1.5212, 7.1781, -2.7918, 0.1327, 2.3426, -5.9337, 2.4811);
const mat4 GGX_GRAZING_ALBEDO = mat4(
    0.0000, -0.0018, 1.0077, 0.0010, -0.0027, 0.1321, 0.4287, -3.0187,
    0.0029, 0.0218, -5.8472, 7.5893, 0.0001, -0.1598, 4.5599, -4.6406);
const mat4 SHEEN_ALBEDO = mat4(
    0.0077, -0.0399, 0.5399, 0.8702, -0.2047, 0.5637, 0.8260, -3.3992,
    0.7341, 2.5072, -6.8845, 6.7613, -0.3471, -2.3168, 5.1263, -3.6575);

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

// π times GGX's distribution, averaged over the disc of slopes that a light of that `radius` covers.
// In slopes GGX has the shape of a surface's view factor, so the mean is that of a disc, in closed form.
float blurred_ggx(float aligned, float alpha2, float radius, bool has_size) {
    float peak = aligned * aligned * (alpha2 - 1.0) + 1.0;
    if (!has_size) return alpha2 / (peak * peak);
    float square = aligned * aligned, disc = radius * radius * square * square;
    float x = square * (alpha2 - radius * radius - 1.0) + 1.0, root = sqrt(x * x + 4.0 * alpha2 * disc);
    return (x > 0.0 ? 2.0 * alpha2 : root - x) / (root * (x > 0.0 ? root + x : 2.0 * disc));
}

// `spread` is the tangent of half the light's width.
vec3 specular_light(SpecularLobe lobe, vec3 eye, vec3 way, float spread, bool has_size) {
    vec3 halfway = unit(way + eye);
    float alpha = lobe.roughness * lobe.roughness, alpha2 = max(alpha * alpha, 1e-4);
    float lit = saturated(dot(lobe.normal, way));
    float facets =
        blurred_ggx(saturated(dot(lobe.normal, halfway)), alpha2, 0.5 * min(spread, 1.0), has_size);
    // Smith's height-correlated masking (Heitz, 2014).
    float masking = lit * sqrt(mix(lobe.facing * lobe.facing, 1.0, alpha2))
        + lobe.facing * sqrt(mix(lit * lit, 1.0, alpha2));
    vec3 fresnel = mix(lobe.head_on, vec3(lobe.grazing), schlick_weight(saturated(dot(way, halfway))));
    return fresnel * lobe.boost * (0.5 * facets * lit / masking);
}

// A rough lobe leans from the mirror's way toward the normal.
vec3 lobe_axis(SpecularLobe lobe, vec3 eye) {
    float alpha = lobe.roughness * lobe.roughness;
    return unit(mix(lobe.normal, reflect(-eye, lobe.normal), (1.0 - alpha) * (sqrt(1.0 - alpha) + alpha)));
}

// Estevez and Kulla's fit (2017) to how fibres hide one another: Smith's Λ.
float sheen_masking(float cosine, float alpha) {
    float smoothness = (1.0 - alpha) * (1.0 - alpha);
    vec3 k = mix(vec3(21.5473, 3.82987, 0.19823), vec3(25.3245, 3.32435, 0.16801), smoothness);
    vec2 line = mix(vec2(-1.97760, -4.32054), vec2(-1.27393, -4.85967), smoothness);
    vec2 x = vec2(max(min(cosine, 1.0 - cosine), 1e-6), 0.5);
    vec2 fit = k.x / (1.0 + k.y * pow(x, k.zz)) + line.x * x + line.y;
    return exp(cosine < 0.5 ? fit.x : 2.0 * fit.y - fit.x);
}

// Their "Charlie" distribution.
float sheen_light(vec3 normal, vec3 eye, vec3 way, float roughness) {
    float alpha = max(roughness * roughness, 0.03), aligned = dot(normal, unit(way + eye));
    float lit = saturated(dot(normal, way)), facing = clamp(dot(normal, eye), 0.02, 1.0);
    float spread = (2.0 + 1.0 / alpha) * pow(max(1.0 - aligned * aligned, 1e-6), 0.5 / alpha);
    float masking = 1.0 + sheen_masking(facing, alpha) + sheen_masking(lit, alpha);
    return spread * smoothstep(0.0, 0.1, lit) / (8.0 * facing * masking);
}

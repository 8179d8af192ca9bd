// Shades a surface with the scene's lights and surroundings.
#include "lib/lighting/area.glsl"
#include "lib/lighting/surroundings.glsl"

// A surface's layers, from the bottom up. The constants leave out the code of those that it lacks.
struct SurfaceLayers {
    vec3 position, eye;
    vec3 geometric_normal;  // Before any normal map, for the shadows.
    vec3 albedo;
    vec3 diffuse;           // What the base scatters of the light that its specular lobe lets in.
    SpecularLobe base, coat;
    bool is_matte, has_sheen, has_coat;
    vec3 sheen;
    float sheen_roughness;
    float under_sheen, under_coat;  // The share that each lets through.
};

SurfaceLayers plain_layers(vec3 p, vec3 normal, vec3 albedo, float roughness, float metallic) {
    bool is_matte = roughness >= 1.0 && metallic <= 0.0;
    vec3 eye = toward_camera(p);
    SpecularLobe base = specular_lobe(normal, eye, roughness, mix(vec3(0.04), albedo, metallic), 1.0);
    vec3 diffuse =
        albedo * (1.0 - metallic) * (1.0 - specular_lobe(normal, eye, roughness, vec3(0.04), 1.0).albedo);
    return SurfaceLayers(p, eye, normal, albedo, diffuse, base, base, is_matte, false, false, vec3(0.0),
                         1.0, 1.0, 1.0);
}

vec3 layered(SurfaceLayers s, vec3 base, vec3 sheen, vec3 coat) {
    if (s.has_sheen) base = base * s.under_sheen + sheen * s.sheen;
    return s.has_coat ? base * s.under_coat + coat : base;
}

// Most of most pictures is a matte surface under a light of no size. Its highlight is faint, so it takes
// Kelemen's masking and no Fresnel term, and its colour keeps all the light. That halves the work.
vec3 matte_response(SurfaceLayers s, vec3 way) {
    vec3 halfway = unit(way + s.eye);
    float alpha = s.base.roughness * s.base.roughness, aligned = saturated(dot(s.base.normal, halfway));
    float peak = (aligned * aligned * (alpha * alpha - 1.0) + 1.0) * max(dot(way, halfway), 0.3);
    return (s.albedo + 0.01 * alpha * alpha / (peak * peak)) * saturated(dot(s.base.normal, way));
}

vec3 lit_by(SceneLight light, SurfaceLayers s) {
    LightArrival arrival = light_arriving(light, s.position);
    if (s.is_matte && !light.has_size) {
        vec3 color = arrival.color * matte_response(s, arrival.way);
        return color * light_passing(light, s.position, s.geometric_normal, color != vec3(0.0));
    }
    vec3 way = arrival.way, color = arrival.color, coat = vec3(0.0), specular;
    float lit = saturated(dot(s.base.normal, way));
    float sheen = s.has_sheen ? sheen_light(s.base.normal, s.eye, way, s.sheen_roughness) : 0.0;
    bool is_wide = light.has_size || light.kind == LIGHT_GLOW;
    if (light.kind == LIGHT_AREA) {
        color = area_radiance(light, s.position);
        float share = area_diffuse_share(light, s.position, s.base.normal);
        sheen *= share / max(lit, 0.05);
        lit = share;
        specular = s.base.albedo * area_specular_share(light, s.position, s.eye, s.base);
        if (s.has_coat) coat = s.coat.albedo * area_specular_share(light, s.position, s.eye, s.coat);
        specular *= smoothstep(0.0, 0.05, share / max(arrival.spread * arrival.spread, 1e-9));
    } else {
        specular = specular_light(s.base, s.eye, way, arrival.spread, is_wide);
        if (s.has_coat) coat = specular_light(s.coat, s.eye, way, arrival.spread, is_wide);
    }
    color *= layered(s, s.diffuse * lit + specular, vec3(sheen), coat);
    return color * light_passing(light, s.position, s.geometric_normal, color != vec3(0.0));
}

vec3 lit_directly(SurfaceLayers s) {
    vec3 total = vec3(0.0);
    FOR_EACH_LIGHT(s.position, total += lit_by(light, s))
    return total;
}

// A plain surface's whole light, for liquids and smoke. `openness` is the share of the surroundings' light
// that gets there, and `curving` how far the normal turns in a pixel.
vec3 lit_color(vec3 p, vec3 normal, vec3 albedo, float roughness, float metallic, float openness,
               float curving) {
    SurfaceLayers s = plain_layers(p, normal, albedo, roughness, metallic);
    vec3 around = albedo * ambient_on(normal);
#if has_panorama
    around += panorama_light * (s.diffuse * panorama_diffuse(normal)
        + s.base.albedo * panorama_reflection(lobe_axis(s.base, s.eye), roughness, 2.0 * curving));
#endif
    return around * openness + lit_directly(s);
}

// The share of the light on a matte surface that comes from the first sun.
float sun_share(vec3 p, vec3 normal) {
    vec3 direct = has_sun != 0 ? matte_light(first_sun(), p, normal) : vec3(0.0);
    return saturated(dot(direct, vec3(1.0)) / max(dot(light_at(p, normal), vec3(1.0)), 1e-9));
}

#include "lib/sky.glsl"

uniform Constant light_count;
uniform Constant has_shadows;
uniform vec4 light_places[8];  // A position with w = 1, or the way to a sun with w = 0.
uniform vec3 light_colors[8];
uniform vec3 ambient_light;
uniform mat4 shadow_matrix;
uniform float shadow_texel;    // Metres.
uniform sampler2DShadow shadow_map;
uniform Constant has_panorama;
#if has_panorama
#include "lib/surroundings.glsl"
uniform float panorama_light, panorama_brightness;
#endif

// How much of the first light reaches p. Looking up from just off the surface avoids self-shadowing.
float sunlight(vec3 p, vec3 normal) {
    if (!has_shadows) return 1.0;
    vec3 lifted = p + (normal * 2.5 + light_places[0].xyz * 1.5) * shadow_texel;
    vec3 at = (shadow_matrix * vec4(lifted, 1.0)).xyz * 0.5 + 0.5;
    vec2 reach = vec2(1.2, 0.5) / vec2(textureSize(shadow_map, 0));
    float lit = textureLod(shadow_map, at + vec3(reach, 0.0), 0.0)
              + textureLod(shadow_map, at - vec3(reach, 0.0), 0.0)
              + textureLod(shadow_map, at + vec3(-reach.y, reach.x, 0.0), 0.0)
              + textureLod(shadow_map, at + vec3(reach.y, -reach.x, 0.0), 0.0);
    vec3 off_center = abs(at - 0.5);
    return mix(lit / 4.0, 1.0, smoothstep(0.45, 0.5, max(off_center.x, max(off_center.y, off_center.z))));
}

// Lambert diffuse and a GGX highlight. A light of intensity 1 shows a facing surface at its own colour.
// `openness` is the share of the surroundings' light that gets there.
// `curving` is how far the normal turns in a pixel.
vec3 lit_color(vec3 p, vec3 normal, vec3 albedo, float roughness, float metallic, float openness,
               float curving) {
    vec3 eye = toward_camera(p);
    vec3 diffuse = albedo * (1.0 - metallic), reflectance = mix(vec3(0.04), albedo, metallic);
    float alpha2 = max(roughness * roughness * roughness * roughness, 1e-4);
    vec3 total = albedo * ambient_light * (0.65 + 0.35 * normal.y);
#if has_panorama
    // Schlick's Fresnel term, which a rough surface keeps less of.
    float slant = pow(1.0 - saturated(dot(normal, eye)), 5.0) * (1.0 - roughness) * (1.0 - roughness);
    vec3 mirrored = mix(reflectance, vec3(1.0), slant);
    vec3 way = unit(mix(reflect(-eye, normal), normal, alpha2));
    total += panorama_light * (diffuse * (1.0 - mirrored) * panorama_diffuse(normal)
                               + mirrored * panorama_reflection(way, roughness, 2.0 * curving));
#endif
    total *= openness;
    for (int k = 0; k < light_count; k++) {
        vec3 offset = light_places[k].xyz - p * light_places[k].w;
        vec3 light = unit(offset), halfway = unit(light + eye);
        float aligned = saturated(dot(normal, halfway)), grazing = max(dot(light, halfway), 0.3);
        float lobe = aligned * aligned * (alpha2 - 1.0) + 1.0;
        float highlight = alpha2 / (4.0 * lobe * lobe * grazing * grazing);
        float arriving = saturated(dot(normal, light)) / max(dot(offset, offset), 0.01);
        total += (diffuse + reflectance * highlight) * light_colors[k] * arriving
            * (k == 0 ? sunlight(p, normal) : 1.0);
    }
    return total;
}

// The share of the light on a matte surface that comes from the first light.
float sun_share(vec3 p, vec3 normal) {
    vec3 direct = light_colors[0] * saturated(dot(normal, light_places[0].xyz)) * sunlight(p, normal);
    vec3 whole = lit_color(p, normal, vec3(1.0), 1.0, 0.0, 1.0, 0.0);
    return saturated(dot(direct, vec3(1.0)) / max(dot(whole, vec3(1.0)), 1e-9));
}

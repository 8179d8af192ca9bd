uniform Channel reflection_plan;  // See render/passes/reflections.py.
#define has_traced_reflections (may_trace && is_glossy && !is_ground)
#define has_mirrors (may_mirror && is_glossy)
#include "lib/lighting.glsl"
#include "render/surfaces/glass_types.glsl"
#include "render/surfaces/layers.glsl"
#include "render/surfaces/reflections.glsl"
#include "render/surfaces/glass.glsl"

uniform float surface_coverage;
uniform float surface_samples;  // Of a pixel, if a cut-out's alpha picks among them; otherwise 1.
uniform vec4 backdrop;
uniform vec3 material_emission, material_sheen;
uniform vec4 material_specular;  // Its colour, and its strength.
uniform vec3 material_coat;      // Its strength and roughness, and the strength of its normal map.
uniform float material_occlusion, material_sheen_roughness;
uniform Constant has_behind;
#if has_behind
uniform sampler2D behind_picture;
#endif

out vec4 result;

// A highlight that is narrower than a pixel would sparkle, so the normal's spread over the pixel is added
// to the roughness (Tokuyoshi and Kaplanyan, 2019).
float antialiased(float roughness, vec3 normal) {
    vec3 right = dFdx(normal), up = dFdy(normal);
    float added = min(0.3 * (dot(right, right) + dot(up, up)), 0.18), alpha = roughness * roughness;
    return sqrt(sqrt(min(alpha * alpha + added, 1.0)));
}

SurfaceLayers layers_of(Fragment f, out vec3 entering) {
    vec3 eye = toward_camera(f.position), normal = unit(f.normal);
    float roughness = is_glossy != 0 ? antialiased(f.roughness, normal) : f.roughness;
    float strength = material_specular.a * material_specular_map().a;
    vec3 head_on = material_specular.rgb * material_specular_color_map().rgb * head_on_reflectance();
    head_on = min(head_on, 1.0) * strength;
    float grazing = strength * saturated(50.0 * (material_ior - 1.0));
    head_on = is_matte_material != 0 ? vec3(0.04) : head_on;
    grazing = is_matte_material != 0 ? 1.0 : grazing;
    vec3 mirrored = specular_lobe(normal, eye, roughness, head_on, grazing).albedo;
    entering = f.color.rgb * (1.0 - max(mirrored.r, max(mirrored.g, mirrored.b)));
    SpecularLobe base = specular_lobe(normal, eye, roughness, mix(head_on, min(f.color.rgb, 1.0), f.metallic),
                                      mix(grazing, 1.0, f.metallic));
    SurfaceLayers s = SurfaceLayers(
        f.position, eye, seen_normal(), f.color.rgb, entering * (1.0 - f.metallic), base, base,
        is_matte_material != 0, has_sheen_layer != 0, has_clearcoat != 0, vec3(0.0), 1.0, 1.0, 1.0);
#if has_sheen_layer
    s.sheen = material_sheen * material_sheen_color_map().rgb;
    s.sheen_roughness = material_sheen_roughness * material_sheen_roughness_map().a;
    float sheen = fitted_albedo(SHEEN_ALBEDO, base.facing, s.sheen_roughness);
    s.under_sheen = 1.0 - sheen * max(s.sheen.r, max(s.sheen.g, s.sheen.b));
#endif
#if has_clearcoat
    float coat = material_coat.x * material_clearcoat_map().r;
    normal = s.geometric_normal;
    if (has_clearcoat_normals != 0)
        normal = bumped(normal, material_clearcoat_normals_uv(), material_clearcoat_normals_map().xyz,
                        material_coat.z);
    roughness = antialiased(material_coat.y * material_clearcoat_roughness_map().g, normal);
    s.coat = specular_lobe(normal, eye, roughness, vec3(0.04 * coat), coat);
    s.under_coat = 1.0 - s.coat.albedo.g;
#endif
    return s;
}

// `clear` is the share that is glass. Ambient light has no highlight, so the base keeps all of it.
vec3 lit_indirectly(Fragment f, SurfaceLayers s, float clear, vec2 spreads) {
    vec3 normal = s.base.normal, ambient = ambient_on(normal), around = surrounding_light(normal);
    vec3 base = f.color.rgb * (1.0 - f.metallic - clear) * ambient, coat = vec3(0.0);
    vec4 ground =
        has_bounce != 0 && is_ground == 0 ? ground_along(s.position, normal, 1.0, 0.0, false) : vec4(0.0);
    if (has_bounce != 0) base += s.diffuse * ground.rgb;
#if has_panorama
    base += s.diffuse * panorama_light * panorama_diffuse(normal) * (1.0 - ground.a);
#endif
    if (is_glossy != 0 || has_panorama != 0) {
        // The ways in which a pixel's normal spreads are blurred over by `spreads`, and not again as
        // roughness.
        SpecularLobe lobe = s.base;
        lobe.roughness = f.roughness;
        base += lobe.albedo * mirrored_by(lobe, s, spreads.x, f.metallic + clear);
    }
    if (s.has_coat) coat = s.coat.albedo * mirrored_by(s.coat, s, spreads.y, 1.0);
    return layered(s, base, around * fitted_albedo(SHEEN_ALBEDO, s.base.facing, s.sheen_roughness), coat);
}

vec4 fogged(vec4 color, Fragment f) {
    vec3 eye = toward_camera(f.position);
    float clarity = has_perspective ? exp(-fog * distance(f.position, camera_position)) : 1.0;
    vec4 behind = vec4(has_perspective ? sky(-eye) : sky_color, 1.0) * backdrop.a * surface_coverage;
#if has_behind
    behind = texelFetch(behind_picture, ivec2(gl_FragCoord.xy), 0) * surface_coverage;
#endif
#if has_behind && has_panorama
    // Fog scatters light from all round, so the panorama's details do not show through what is in it.
    vec3 scattered = panorama_brightness * surface_coverage * panorama_level(panorama_uv(-eye), 1.0);
    color.rgb = mix(scattered, color.rgb, clarity);
    clarity = 1.0;
#endif
    return mix(behind, color, clarity * (1.0 - f.haze));
}

void main() {
    shadow_dither = dither_at(gl_FragCoord.xy);
    Fragment f = painted_fragment();
    if (has_metal == 0) f.metallic = 0.0;
    vec3 entering, emitted = material_emission * material_glow_map().rgb;
    SurfaceLayers s = layers_of(f, entering);
    float openness = mix(1.0, material_occlusion_map().r, material_occlusion);
    float clear = has_transmission != 0 ? glass_share(f) : 0.0, thickness = glass_thickness();
    vec3 absorption = glass_absorption();
    vec2 spreads = 2.0 * vec2(length(fwidth(s.base.normal)), length(fwidth(s.coat.normal)));
    bool shows = !is_left_out(f, surface_samples) && (surface_is_one_sided == 0 || is_front_face());
    if (is_see_through != 0) shows = is_in_layer() && shows;
#if hides_behind_liquids
    shows = shows && dot(camera_position - f.position, camera_axes[2])
        < 1.02 * texelFetch(seen_distances, ivec2(gl_FragCoord.xy), 0).r;
#endif
    vec4 color = vec4(f.color.rgb, surface_coverage), through = vec4(0.0, 0.0, 0.0, 1.0);
    if (has_transmission != 0) s.diffuse -= entering * clear;
#if is_see_through
    // A loop, as a software renderer runs both sides of an `if`, and most fragments are of another layer.
    for (bool is_due = material_lit != 0 && shows; is_due; is_due = false) {
#else
    if (material_lit != 0) {
#endif
        color.rgb = lit_directly(s) + openness * lit_indirectly(f, s, clear, spreads);
#if has_volume
        through.rgb = through_solid(f.position, s.base.normal, f.roughness, spreads.x, thickness, absorption);
#elif has_transmission
        through = through_wall(f.position, f.roughness);
#endif
    }
    vec3 passing = layered(s, entering * clear, vec3(0.0), vec3(0.0));
    if (has_transmission != 0)
        color += vec4(passing * through.rgb, dot(passing, vec3(1.0 / 3.0)) * (through.a - 1.0));
    color.rgb += f.color.rgb * max(f.glow, 0.0) + emitted * s.under_coat;
    result = fogged(vec4(min(color.rgb, 6e4), color.a), f);
    if (is_see_through != 0) result *= saturated(f.color.a) * cutout_cover;
    if (is_see_through + is_opaque_part == 0) result *= f.color.a;
    if (has_holes != 0 && surface_samples > 1.0) result.a = cutout_samples(surface_samples);
    if (!shows) discard;
}

// A surface's own look at a fragment. Every pass uses it, so that holes cast their shape.
#include "lib/dither.glsl"
#include "lib/surface_point.glsl"
#include "render/surfaces/surface_alpha.glsl"

in vec3 surface_position, surface_normal, surface_local;
in vec2 surface_uv;
in vec4 surface_color, surface_custom;
in vec3 surface_extra;  // A file's second UVs, and its vertices' own alpha.

uniform vec4 material_color;
uniform float material_roughness, material_metallic, material_glow;
uniform float material_tiling, material_normal_tiling, material_bump, material_blend, material_cutoff;
uniform float surface_winding;  // -1 where the view is mirrored, which turns fronts to backs.

// render/drawings/materials.py declares these: switches, a function for each map, and one for each formula.
uniform Channel material_features;
uniform Channel material_maps;
uniform Channel material_formulas;

// The material's own shader, which follows this file.
void own_material_paint(inout Fragment f);

bool is_front_face() { return gl_FrontFacing == (surface_winding > 0.0); }

// It always faces the camera, so both sides are lit whatever the winding.
vec3 seen_normal() {
    vec3 eye = toward_camera(surface_position), normal = unit(surface_normal);
    vec3 facet = unit(cross(unit(dFdx(surface_position)), unit(dFdy(surface_position))));
    facet = surface_is_flat != 0 ? eye : dot(facet, eye) < 0.0 ? -facet : facet;
    return dot(normal, normal) < 0.5 ? facet : dot(normal, facet) < 0.0 ? -normal : normal;
}

vec3 outward_normal() {
    vec3 facet = unit(cross(unit(dFdx(surface_position)), unit(dFdy(surface_position))));
    return dot(surface_normal, surface_normal) > 0.0 ? unit(surface_normal) : gl_FrontFacing ? facet : -facet;
}

// The tangents are the gradients of u and v along the surface, found from screen-space derivatives.
vec3 bumped(vec3 normal, vec2 uv, vec3 texel, float strength) {
    vec3 across_x = cross(dFdy(surface_position), normal), across_y = cross(normal, dFdx(surface_position));
    vec3 tangent = unit(across_x * dFdx(uv.x) + across_y * dFdy(uv.x));
    vec3 bitangent = unit(across_x * dFdx(uv.y) + across_y * dFdy(uv.y)), local = texel * 2.0 - 1.0;
    return unit((tangent * local.x + bitangent * local.y) * (strength * surface_winding) + normal * local.z);
}

// How many metres of the scene a metre of the mesh has become.
float surface_scale() {
    return (length(dFdx(surface_position)) + length(dFdy(surface_position)))
        / max(length(dFdx(surface_local)) + length(dFdy(surface_local)), 1e-12);
}

// The share of the pixel that a cut-out covers, and whether that is a mean over many small holes.
float cutout_cover = 1.0, cutout_is_fine = 0.0;

// From far off a mipmap's alpha is the share that is covered, if the finest one is nearly all 0 or 1.
// Cutting that at a half would make sparse leaves vanish and dense ones merge.
void measure_cutout(float alpha, float factor, float cutoff) {
    cutout_cover = step(cutoff, alpha * factor);
#if has_holes
    vec2 uv = material_color_uv(), size = vec2(textureSize(material_color_sampler, 0));
    float texels = max(length(dFdx(uv) * size), length(dFdy(uv) * size));
    cutout_is_fine = saturated(texels - 1.0) * float(has_crisp_holes);
    float edge = saturated((alpha * factor - cutoff) / max(fwidth(alpha * factor), 1e-4) + 0.5);
    cutout_cover = mix(edge, alpha * step(cutoff, factor), cutout_is_fine);
#endif
}

Fragment painted_fragment() {
    vec4 texel = material_color_map(), factors = material_metal_rough_map();
    if (has_texture2 != 0) texel = mix(texel, material_color2_map(), material_blend);
    vec4 color = vec4(texel.rgb / max(texel.a, 1e-3), material_alpha == SURFACE_BLEND ? texel.a : 1.0);
    Fragment f =
        Fragment(surface_position, surface_uv, color * material_color * surface_color, surface_custom, 0.0);
    f.normal = seen_normal();
    if (has_normal_map != 0)
        f.normal = bumped(f.normal, material_normals_uv(), material_normals_map().xyz, material_bump);
    f.local = surface_local;
    surface_point = SurfacePoint(outward_normal(), surface_uv, surface_local);
    Probe point = Probe(surface_position, vec3(0.0), 0.0, 0.0, 0.0);
    f.color *=
        max(material_color_at(point), 0.0) * vec4(1.0, 1.0, 1.0, saturated(material_opacity_at(point)));
    f.roughness = material_roughness * factors.g * material_roughness_at(point);
    f.metallic = material_metallic * factors.b * material_metallic_at(point);
    f.glow = material_glow * material_glow_at(point);
    paint(f);
    own_material_paint(f);
    f.roughness = saturated(f.roughness);
    f.metallic = saturated(f.metallic);
    if (material_alpha == SURFACE_CUTOUT && has_textures != 0) measure_cutout(texel.a, 1.0, 0.5);
    if (material_alpha == SURFACE_MASK) measure_cutout(texel.a, surface_extra.z, material_cutoff);
    return f;
}

const bool IS_CUT_OUT =
    material_alpha == SURFACE_MASK || (material_alpha == SURFACE_CUTOUT && has_textures != 0);

// The share of a pixel's `samples` that a cut-out takes. Small holes are dithered among them.
float cutout_samples(float samples) {
    return floor(cutout_cover * samples + mix(0.5, dither_at(gl_FragCoord.xy), cutout_is_fine)) / samples;
}

// A surface that may fade is drawn twice: what is opaque of it with the solids, and the rest in layers.
uniform Channel surface_part;  // Defines is_see_through and is_opaque_part.

// Call this and `discard` last, as derivatives are undefined once some pixels have been discarded.
bool is_left_out(Fragment f, float samples) {
    bool is_opaque = f.color.a >= 0.999 && has_transmission == 0;
    if (is_see_through != 0) return is_opaque || f.color.a * cutout_cover < 0.002;
    return (is_opaque_part != 0 && !is_opaque) || (IS_CUT_OUT && cutout_samples(samples) <= 0.0);
}

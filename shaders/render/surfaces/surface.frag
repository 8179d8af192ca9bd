#include "lib/lighting.glsl"
#include "render/surfaces/surface_color.glsl"

uniform float material_roughness, material_metallic, material_glow, material_normal_tiling;
uniform float material_bump;
uniform float surface_coverage;
uniform vec4 backdrop;
uniform Constant material_lit;
uniform Constant has_normal_map;
uniform Constant surface_is_flat;  // Lines and points, which face the camera.
uniform Constant surface_is_one_sided;
uniform sampler2D material_normals;
uniform vec3 material_emission;
uniform float material_occlusion;
uniform Channel material_normals_uv;
uniform Channel material_metal_rough;
uniform Channel material_emitted;
uniform Channel material_openness;
uniform Constant has_behind;
#if has_behind
uniform sampler2D behind_picture;
#endif

out vec4 result;

// The tangents are the gradients of u and v along the surface, found from screen-space derivatives.
vec3 bumped(vec3 normal, vec3 right, vec3 up) {
    vec2 uv = material_normals_uv() * material_normal_tiling;
    vec3 across_x = cross(up, normal), across_y = cross(normal, right);
    vec3 tangent = unit(across_x * dFdx(uv.x) + across_y * dFdy(uv.x));
    vec3 bitangent = unit(across_x * dFdx(uv.y) + across_y * dFdy(uv.y));
    vec3 local = texture(material_normals, uv).xyz * 2.0 - 1.0;
    return unit((tangent * local.x + bitangent * local.y) * material_bump + normal * local.z);
}

void main() {
    vec3 right = unit(dFdx(surface_position)), up = unit(dFdy(surface_position)),
         eye = toward_camera(surface_position);
    // This always faces the camera, so both sides are lit whatever the winding.
    vec3 facet = surface_is_flat ? eye : unit(cross(right, up));
    facet = dot(facet, eye) < 0.0 ? -facet : facet;  // A game's camera may mirror the picture.
    vec3 normal = unit(surface_normal);
    normal = dot(normal, normal) < 0.5 ? facet : dot(normal, facet) < 0.0 ? -normal : normal;
    if (has_normal_map) normal = bumped(normal, dFdx(surface_position), dFdy(surface_position));
    vec4 factors = material_metal_rough();
    vec3 emitted = material_emission * material_emitted().rgb;
    float openness = mix(1.0, material_openness().r, material_occlusion), curving = length(fwidth(normal));
    Fragment f = painted_fragment();
    if (surface_is_one_sided && !gl_FrontFacing) discard;
    float roughness = material_roughness * factors.g, metallic = material_metallic * factors.b;
    vec3 color = material_lit
        ? lit_color(f.position, normal, f.color.rgb, roughness, metallic, openness, curving)
        : f.color.rgb;
    color += f.color.rgb * material_glow + emitted;
    float clarity = has_perspective ? exp(-fog * distance(f.position, camera_position)) : 1.0;
    vec4 behind = vec4(has_perspective ? sky(-eye) : sky_color, 1.0) * backdrop.a * surface_coverage;
#if has_behind
    behind = texelFetch(behind_picture, ivec2(gl_FragCoord.xy), 0) * surface_coverage;
#endif
#if has_behind && has_panorama
    // Fog scatters light from all round, so the panorama's details do not show through what is in it.
    color =
        mix(panorama_brightness * surface_coverage * panorama_level(panorama_uv(-eye), 1.0), color, clarity);
    clarity = 1.0;
#endif
    result = mix(behind, vec4(color, surface_coverage), clarity * (1.0 - f.haze)) * f.color.a;
}

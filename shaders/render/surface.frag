#include "lib/lighting.glsl"
#include "render/surface_color.glsl"

uniform float material_roughness, material_metallic, material_glow, material_normal_tiling;
uniform float material_bump;
uniform float surface_coverage;
uniform vec4 backdrop;
uniform Constant material_lit;
uniform Constant has_normal_map;
uniform Constant surface_is_flat;  // Lines and points, which face the camera.
uniform sampler2D material_normals;

out vec4 result;

// The tangents are the gradients of u and v along the surface, found from screen-space derivatives.
vec3 bumped(vec3 normal, vec3 right, vec3 up) {
    vec2 uv = surface_uv * material_normal_tiling;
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
    vec3 normal = unit(surface_normal);
    normal = dot(normal, normal) < 0.5 ? facet : dot(normal, facet) < 0.0 ? -normal : normal;
    if (has_normal_map) normal = bumped(normal, dFdx(surface_position), dFdy(surface_position));
    Fragment f = painted_fragment();
    vec3 color = material_lit
        ? lit_color(f.position, normal, f.color.rgb, material_roughness, material_metallic)
        : f.color.rgb;
    color += f.color.rgb * material_glow;
    float clarity =
        (1.0 - f.haze) * (has_perspective ? exp(-fog * distance(f.position, camera_position)) : 1.0);
    vec4 behind = vec4(has_perspective ? sky(-eye) : sky_color, 1.0) * backdrop.a * surface_coverage;
    result = mix(behind, vec4(color, surface_coverage), clarity) * f.color.a;
}

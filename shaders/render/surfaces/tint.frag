// What a see-through surface takes from a light, as an optical depth that adds up over all that is in the
// way.
#include "lib/lighting/brdf.glsl"
#include "render/surfaces/glass_types.glsl"

uniform vec4 shadow_eye;  // The light's place with w = 1, or the way to a sun with w = 0.
out vec4 result;

void main() {
    Fragment f = painted_fragment();
    vec3 passing = vec3(0.0);
#if has_transmission
    vec3 right = dFdx(surface_position), up = dFdy(surface_position), normal = outward_normal();
    vec3 toward = unit(shadow_eye.xyz - surface_position * shadow_eye.w);
    float facing = abs(dot(normal, toward));
    float passed = 1.0 - mix(head_on_reflectance(), 1.0, schlick_weight(facing));
    passing = f.color.rgb * glass_share(f) * passed;
#if has_volume
    // A curved solid is a lens. Its light is gathered toward its middle, so that a ball keeps the same in
    // all.
    float bending = (length(dFdx(normal)) + length(dFdy(normal))) / max(length(right) + length(up), 1e-9);
    float lens = saturated(bending * glass_thickness() * 3.0 * (material_ior - 1.0));
    float power = 14.0 * lens * (1.0 - f.roughness);
    passing *= passed * exp(-glass_absorption() * glass_thickness() * mix(1.0, facing, 0.5 * lens));
    passing *= mix(1.0, (0.5 * power + 1.0) * pow(max(facing, 1e-3), power), 0.8);
#endif
#endif
    result = vec4(-log(max(mix(vec3(1.0), passing, saturated(f.color.a) * cutout_cover), 1e-3)),
                  1.0 - gl_FragCoord.z);
    if (is_left_out(f, 1.0)) discard;
}

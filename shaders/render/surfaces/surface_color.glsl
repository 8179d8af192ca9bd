// A surface's own colour. Its shadow uses it too, so that cut-outs cast their shape.
#include "render/surfaces/surface_alpha.glsl"

uniform vec4 material_color;
uniform float material_tiling;
uniform float material_blend, material_cutoff;
uniform Constant has_texture;
uniform Constant has_texture2;
uniform Constant surface_dissolves;
uniform sampler2D material_texture, material_texture2;

in vec3 surface_position, surface_normal;
in vec2 surface_uv;
in vec4 surface_color, surface_custom;
in vec3 surface_extra;  // A file's second UVs, and its vertices' own alpha.

Fragment painted_fragment() {
    vec2 uv = surface_uv * material_tiling;
    vec4 texel = has_texture ? texture(material_texture, uv) : vec4(1.0);
    if (has_texture2) texel = mix(texel, texture(material_texture2, uv), material_blend);
    vec4 color = vec4(texel.rgb / max(texel.a, 1e-3), material_alpha == SURFACE_BLEND ? texel.a : 1.0);
    Fragment f =
        Fragment(surface_position, surface_uv, color * material_color * surface_color, surface_custom, 0.0);
    paint(f);
    // Last, as derivatives are undefined once some pixels have been discarded.
    if (material_alpha == SURFACE_CUTOUT && (has_texture || has_texture2) && texel.a < 0.5) discard;
    if (material_alpha == SURFACE_MASK && texel.a * surface_extra.z < material_cutoff) discard;
    if (surface_dissolves) {
        // Interleaved gradient noise (Jimenez, 2014): a solid fades by leaving pixels out.
        if (f.color.a <= fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715)))))
            discard;
        f.color.a = 1.0;
    }
    return f;
}

// A surface's own colour. Its shadow uses it too, so that cut-outs cast their shape.

uniform vec4 material_color;
uniform float material_tiling;  // Of the pictures, and of the normal map.
uniform float material_blend;
uniform Constant has_texture;
uniform Constant has_texture2;
uniform sampler2D material_texture, material_texture2;

in vec3 surface_position, surface_normal;
in vec2 surface_uv;
in vec4 surface_color, surface_custom;

Fragment painted_fragment() {
    vec2 uv = surface_uv * material_tiling;
    vec4 texel = has_texture ? texture(material_texture, uv) : vec4(1.0);
    if (has_texture2) texel = mix(texel, texture(material_texture2, uv), material_blend);
    vec4 color = vec4(texel.rgb / max(texel.a, 1e-3), 1.0) * material_color * surface_color;
    Fragment f = Fragment(surface_position, surface_uv, color, surface_custom, 0.0);
    paint(f);
    // Last, as derivatives are undefined once some pixels have been discarded.
    if ((has_texture || has_texture2) && texel.a < 0.5) discard;
    return f;
}

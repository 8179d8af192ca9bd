uniform Constant on_screen;
uniform Constant is_solid;
uniform sampler2D picture;
uniform vec4 color;
uniform float coverage;
in vec2 uv;
out vec4 result;

void main() {
    vec2 right = dFdx(uv), up = dFdy(uv);
    // Kept off the edge, where a repeating texture would bring its far side round.
    vec2 edge = 0.5 * min(max(1.0 / vec2(textureSize(picture, 0)), max(abs(right), abs(up))), 1.0);
    vec4 texel = textureGrad(picture, clamp(uv, edge, 1.0 - edge), 0.7 * right, 0.7 * up);
    vec3 light = texel.rgb * color.rgb;
    if (on_screen) light = to_srgb(min(light / max(texel.a, 1e-4), 1.0)) * texel.a;
    result = vec4(light, texel.a * coverage) * color.a;
    if (is_solid && result.a < 0.5) discard;
    if (is_solid) result /= result.a;
}

uniform sampler2D picture;
uniform float threshold;

// Four bilinear taps average 4×4 texels. The threshold is soft: x² / (x² + threshold²) of it passes.
vec4 shade(vec2 uv) {
    vec2 texel = 1.0 / vec2(textureSize(picture, 0)), other = vec2(texel.x, -texel.y);
    vec3 light = (texture(picture, uv + texel) + texture(picture, uv - texel)
                + texture(picture, uv + other) + texture(picture, uv - other)).rgb / 4.0;
    light = min(finite_or_zero(light), 64.0);
    float peak = max(light.r, max(light.g, light.b));
    return vec4(light * peak * peak / max(peak * peak + threshold * threshold, 1e-20), 0.0);
}

uniform sampler2D picture, wider;
uniform float radius;

vec4 blurred(sampler2D source, vec2 uv, float texels) {
    vec2 reach = texels / vec2(textureSize(source, 0)), other = vec2(reach.x, -reach.y);
    return (texture(source, uv + reach) + texture(source, uv - reach) + texture(source, uv + other)
            + texture(source, uv - other))
        / 4.0;
}

vec4 shade(vec2 uv) { return mix(blurred(picture, uv, 0.5), blurred(wider, uv, 0.6), 0.25 + 0.65 * radius); }

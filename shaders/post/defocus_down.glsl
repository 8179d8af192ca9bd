uniform sampler2D picture;
uniform int shrinking;

vec4 shade(vec2 uv) {
    vec2 reach = (shrinking > 1 ? 0.25 * float(shrinking) : 0.0) / vec2(textureSize(picture, 0));
    vec2 other = vec2(reach.x, -reach.y);
    return (texture(picture, uv + reach) + texture(picture, uv - reach) + texture(picture, uv + other)
            + texture(picture, uv - other)) / 4.0;
}

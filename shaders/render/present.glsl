uniform sampler2D picture;
uniform float opacity, wipe;

vec4 shade(vec2 uv) {
    vec4 color = texelFetch(picture, ivec2(uv * vec2(textureSize(picture, 0))), 0);
    return color * opacity * saturated((wipe * 1.05 - uv.x) * 20.0);
}

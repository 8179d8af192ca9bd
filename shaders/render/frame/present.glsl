uniform sampler2D picture;
uniform float opacity, wipe;
uniform Constant is_enlarged;

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(uv * vec2(textureSize(picture, 0)));
    vec4 color = is_enlarged ? textureLod(picture, uv, 0.0) : texelFetch(picture, pixel, 0);
    return color * opacity * saturated((wipe * 1.05 - uv.x) * 20.0);
}

// Looks through the bends that hazy sprites have added up, in pixels.
uniform sampler2D picture, bends;

vec4 shade(vec2 uv) {
    vec2 bend = texelFetch(bends, ivec2(gl_FragCoord.xy), 0).xy;
    return textureLod(picture, uv + bend / vec2(textureSize(picture, 0)), 0.0);
}

// A picture that lies in a table, in place of a sampler of its own. These are the twins of GLSL's functions.
struct ScenePicture {
    int first_row;
    ivec2 size;
    bool repeats;
};

vec4 scene_texelFetch(isamplerBuffer table, ScenePicture picture, ivec2 texel, int level) {
    if (picture.repeats) texel -= picture.size * ivec2(floor((vec2(texel) + 0.5) / vec2(picture.size)));
    texel = clamp(texel, ivec2(0), picture.size - 1);
    return intBitsToFloat(texelFetch(table, picture.first_row + texel.y * picture.size.x + texel.x));
}

vec4 scene_texture(isamplerBuffer table, ScenePicture picture, vec2 uv) {
    vec2 place = clamp(uv * vec2(picture.size) - 0.5, -1e9, 1e9), share = fract(place);
    ivec2 low = ivec2(floor(place));
    vec4 corners[4];
    for (int k = 0; k < 4; k++) corners[k] = scene_texelFetch(table, picture, low + ivec2(k & 1, k >> 1), 0);
    return mix(mix(corners[0], corners[1], share.x), mix(corners[2], corners[3], share.x), share.y);
}

vec4 scene_textureLod(isamplerBuffer table, ScenePicture picture, vec2 uv, float level) {
    return scene_texture(table, picture, uv);
}

ivec2 scene_textureSize(isamplerBuffer table, ScenePicture picture, int level) { return picture.size; }

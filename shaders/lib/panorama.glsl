// A panorama, as a backdrop and as light. Its middle lies along -z.
uniform sampler2D panorama;
uniform sampler2D panorama_blurs;  // See assets/panorama.py.
uniform float panorama_turn;

const float PANORAMA_LEVELS = 5.0;

vec2 panorama_uv(vec3 way) {
    float longitude = atan(way.x, way.z == 0.0 ? 1e-9 : -way.z) + panorama_turn;
    return vec2(longitude / TAU, asin(clamp(way.y, -1.0, 1.0)) / PI) + 0.5;
}

vec3 panorama_level(vec2 uv, float level) {
    float edge = 0.5 * PANORAMA_LEVELS / float(textureSize(panorama_blurs, 0).y);
    float v = (level + clamp(uv.y, edge, 1.0 - edge)) / PANORAMA_LEVELS;
    return textureLod(panorama_blurs, vec2(uv.x, v), 0.0).rgb;
}

// What a surface mirrors along a way. `spread` is the angle that a pixel covers there.
vec3 panorama_reflection(vec3 way, float roughness, float spread) {
    vec2 uv = panorama_uv(way), size = vec2(textureSize(panorama, 0));
    float level = roughness * PANORAMA_LEVELS - 1.0, lower = clamp(floor(level), 0.0, PANORAMA_LEVELS - 2.0);
    float detail = max(log2(max(spread, 2.0 * roughness * roughness) * size.x / TAU), 0.0);
    float edge = min(0.5 * exp2(ceil(detail)) / size.y, 0.5);
    vec3 sharp = textureLod(panorama, vec2(uv.x, clamp(uv.y, edge, 1.0 - edge)), detail).rgb;
    vec3 soft = mix(panorama_level(uv, lower), panorama_level(uv, lower + 1.0), saturated(level - lower));
    return mix(sharp, soft, smoothstep(-0.6, 0.0, level));
}

vec3 panorama_diffuse(vec3 normal) { return panorama_level(panorama_uv(normal), PANORAMA_LEVELS - 1.0); }

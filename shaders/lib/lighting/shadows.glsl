// Looks up the shadow map, in which render/lights/shadow_atlas.py gives each light some tiles.
#include "lib/dither.glsl"
#include "lib/lighting/lights.glsl"
#include "lib/spiral.glsl"

const float SUN_MAP_SIDE = 2048.0, CASCADE_RATIO = 3.0;
uniform mat4 shadow_matrix;  // To the first sun's nearest cascade.
uniform float shadow_texel;  // The metres across one of its texels.

float shadow_dither = 0.5;   // A fragment shader sets it, to turn the taps of soft shadows.

#if has_soft_shadows
uniform sampler2D shadow_map;  // The search for blockers needs the depths themselves.
#endif
#if has_hard_shadows
uniform sampler2DShadow shadow_map;
#endif
#if has_tinted_shadows
// The optical depth of what is see-through, and 1 - the depth of its nearest.
uniform sampler2D shadow_tints;
#endif

#if has_shadows
struct ShadowLookup {
    vec3 at;         // The texel, and the depth.
    vec4 bounds;     // Of its tile, in texels.
    vec2 slope;      // How the surface's depth changes from texel to texel.
    float texel;     // Metres.
    float metres;    // Along the view's axis.
    float strength;  // It fades out at the edge of the last cascade.
};

// Each cascade is three times as wide as the last. The later ones have half the side, in columns of two.
ShadowLookup sun_lookup(SceneLight light, vec3 p, vec3 normal) {
    mat3 axes = mat3(light.right, cross(light.right, light.axis), light.axis);
    vec3 q = (p - light.shadow_origin) * axes, n = normal * axes, tile = light.shadow_tile;
    float level = 0.0, reach = light.shadow_lens.x;
#if has_cascades
    float needed = log2(max(max(abs(q.x), abs(q.y)) / (0.9 * reach), 1.0)) / log2(CASCADE_RATIO);
    level = min(ceil(needed), light.shadow_views - 1.0);
    reach *= pow(CASCADE_RATIO, level);
    vec2 place = vec2(2.0 + floor(0.5 * level - 0.25), mod(level + 1.5, 2.0) - 0.5);
    tile = level > 0.0 ? vec3(tile.xy + place * 0.5 * tile.z, 0.5 * tile.z) : tile;
#endif
    float texel = 2.0 * reach / tile.z, depth_a_metre = 0.5 / light.shadow_lens.y;
    q += (2.5 * n - vec3(0.0, 0.0, 1.5)) * texel;
    float strength = 1.0 - smoothstep(0.9, 1.0, max(abs(q.x), abs(q.y)) / reach);
    vec3 at = vec3(tile.xy + 0.5 * tile.z + q.xy / texel, min(q.z * depth_a_metre + 0.5, 1.0));
    return ShadowLookup(at, vec4(tile.xy + 0.5, tile.xy + tile.z - 0.5),
                        n.xy / max(-n.z, 0.15) * texel * depth_a_metre, texel, q.z, strength);
}

// The faces lie in rows of three: ahead, right, left, up, down and behind. The depth is 1 - near / distance.
ShadowLookup lamp_lookup(SceneLight light, vec3 p, vec3 normal) {
    mat3 axes = mat3(light.right, cross(light.right, light.axis), light.axis);
    vec3 q = (p - light.shadow_origin) * axes, n = normal * axes, size = abs(q), tile = light.shadow_tile;
    bool is_ahead = light.shadow_views < 2.0 || size.z >= max(size.x, size.y), is_beside = size.x >= size.y;
    bool is_back = light.shadow_views > 5.0 && q.z < 0.0;
    float face = is_ahead ? 5.0 * float(is_back) : is_beside ? 2.0 - step(0.0, q.x) : 4.0 - step(0.0, q.y);
    vec3 signs = (is_ahead ? is_back : (is_beside ? q.x : q.y) < 0.0) ? vec3(-1.0, 1.0, -1.0) : vec3(1.0);
    q = (is_ahead ? q : is_beside ? q.yzx : q.zxy) * signs;
    n = (is_ahead ? n : is_beside ? n.yzx : n.zxy) * signs;
    tile.xy += (face > 2.5 ? vec2(face - 3.0, 1.0) : vec2(face, 0.0)) * tile.z;
    float near = light.shadow_lens.y, spread = 2.0 * light.shadow_lens.x / tile.z;
    q += (2.0 * n - 1.5 * unit(q)) * spread * q.z;
    q.z = max(q.z, near);
    float texel = spread * q.z, facing = max(-dot(n, q), 0.15 * length(q));
    return ShadowLookup(vec3(tile.xy + 0.5 * tile.z + q.xy / texel, 1.0 - near / q.z),
                        vec4(tile.xy + 0.5, tile.xy + tile.z - 0.5), n.xy * (near * spread / facing), texel,
                        q.z, 1.0);
}

// Looking up from just off the surface keeps it from shadowing itself.
ShadowLookup shadow_lookup(SceneLight light, vec3 p, vec3 normal) {
    if (light.kind == LIGHT_SUN) return sun_lookup(light, p, normal);
    return lamp_lookup(light, p, normal);
}

vec2 shadow_uv(ShadowLookup lookup, vec2 offset) {
    return clamp(lookup.at.xy + offset, lookup.bounds.xy, lookup.bounds.zw)
        / vec2(textureSize(shadow_map, 0));
}

// How many texels out the penumbra of a blocker at that depth reaches.
float penumbra(SceneLight light, ShadowLookup lookup, float depth) {
    float gap = light.kind == LIGHT_SUN ? (lookup.at.z - depth) * 2.0 * light.shadow_lens.y
                                        : (lookup.at.z - depth) * lookup.metres / light.shadow_lens.y;
    return clamp(light.shadow_radius * gap / lookup.texel, 1.4, 0.2 * (lookup.bounds.z - lookup.bounds.x));
}
#endif

#if has_hard_shadows
float shadow_tap(ShadowLookup lookup, vec2 offset) {
    return textureLod(shadow_map, vec3(shadow_uv(lookup, offset), lookup.at.z), 0.0);
}

float filtered_shadow(SceneLight light, ShadowLookup lookup, bool is_lit) {
    return 0.25 * (shadow_tap(lookup, vec2(1.2, 0.5)) + shadow_tap(lookup, vec2(-1.2, -0.5))
                   + shadow_tap(lookup, vec2(-0.5, 1.2)) + shadow_tap(lookup, vec2(0.5, -1.2)));
}
#endif

#if has_soft_shadows
// How far the map's depth lies in front of the surface's own plane there.
float blocked_by(ShadowLookup lookup, vec2 offset) {
    float surface = min(lookup.at.z + dot(offset, lookup.slope), 1.0);
    return surface - textureLod(shadow_map, shadow_uv(lookup, offset), 0.0).r;
}

float shadow_tap(ShadowLookup lookup, vec2 offset) { return step(blocked_by(lookup, offset), 0.0); }

// Percentage-closer soft shadows (Fernando, 2005): find how far off the blockers are, and blur by that.
float filtered_shadow(SceneLight light, ShadowLookup lookup, bool is_lit) {
    float searched = light.kind == LIGHT_SUN ? 0.25 * light.shadow_lens.x / light.shadow_lens.y
                                             : light.shadow_lens.y / lookup.metres;
    float reach = penumbra(light, lookup, lookup.at.z - searched), lit = 0.0;
    mat2 turn = dither_turn(shadow_dither), golden = dither_turn(0.381966);
    vec2 blockers = vec2(0.0), way = turn[0];
    for (int k = is_lit ? 0 : shadow_taps; k < shadow_taps; k++, way = golden * way) {
        float gap = blocked_by(lookup, way * reach * float(k) / float(shadow_taps - 1));
        // Those near the middle count for most: a far one that hides only the light's rim says little.
        float weight = 1.05 - float(k) / float(shadow_taps);
        blockers += gap > 0.0 ? vec2(gap, 1.0) * weight : vec2(0.0);
    }
    // The map has the blockers' lit sides, which are further off than their outlines.
    reach = penumbra(light, lookup, lookup.at.z - 0.7 * blockers.x / max(blockers.y, 1e-9));
    for (int k = blockers.y > 0.0 ? 0 : shadow_taps; k < shadow_taps; k++, way = golden * way)
        lit += shadow_tap(lookup, way * reach * sqrt((float(k) + 0.5) / float(shadow_taps)));
    return blockers.y > 0.0 ? lit / float(shadow_taps) : 1.0;
}
#endif

#if has_tinted_shadows
float nearest_tint(ShadowLookup lookup, vec2 offset) {
    return 1.0 - texelFetch(shadow_tints,
                            ivec2(shadow_uv(lookup, offset) * vec2(textureSize(shadow_tints, 0))), 0).a;
}

// Its texels are twice as wide, so a surface keeps further off to leave out its own tint.
vec3 tint_tap(ShadowLookup lookup, float margin, vec2 offset) {
    vec3 depth = textureLod(shadow_tints, shadow_uv(lookup, offset), 0.0).rgb;
    return lookup.at.z + dot(offset, lookup.slope) - margin > nearest_tint(lookup, offset)
        ? exp(-depth) : vec3(1.0);
}

vec3 shadow_tint(SceneLight light, ShadowLookup lookup, int taps) {
    float depth_a_metre =
        light.kind == LIGHT_SUN ? 0.5 / light.shadow_lens.y : light.shadow_lens.y / pow(lookup.metres, 2.0);
    float margin = 3.0 * (lookup.texel * depth_a_metre + length(lookup.slope));
    float searched = 0.2 * depth_a_metre * (light.kind == LIGHT_SUN ? light.shadow_lens.x : lookup.metres);
    float reach = penumbra(light, lookup, lookup.at.z - searched);
    mat2 turn = dither_turn(shadow_dither);
    vec2 gaps = vec2(0.0, 1e-9);
    for (int k = has_soft_shadows != 0 && taps > 1 ? 0 : taps; k < taps; k += 2) {
        float gap = lookup.at.z - nearest_tint(lookup, turn * spiral_point(k, taps) * reach);
        gaps += gap > margin ? vec2(gap, 1.0) : vec2(0.0);
    }
    reach = penumbra(light, lookup, lookup.at.z - 0.8 * gaps.x / gaps.y);
    vec3 sum = vec3(0.0);
    for (int k = 0; k < taps; k++) sum += tint_tap(lookup, margin, turn * spiral_point(k, taps) * reach);
    return sum / float(taps);
}
#endif

// The share of each colour of a light that reaches a surface. It need not be right unless that `is_lit`.
vec3 light_passing(SceneLight light, vec3 p, vec3 normal, bool is_lit) {
#if has_shadows
    ShadowLookup lookup = shadow_lookup(light, p, normal);
    vec3 passing = vec3(filtered_shadow(light, lookup, is_lit && light.casts_shadows));
#if has_tinted_shadows
    passing *= shadow_tint(light, lookup, has_soft_shadows != 0 ? (is_lit ? shadow_taps / 2 : 1) : 4);
#endif
    return light.casts_shadows ? mix(vec3(1.0), passing, lookup.strength) : vec3(1.0);
#else
    return vec3(1.0);
#endif
}

// The same from one tap, for what is small, blurred or summed over many places.
vec3 light_passing_roughly(SceneLight light, vec3 p, vec3 normal) {
#if has_shadows
    ShadowLookup lookup = shadow_lookup(light, p, normal);
    vec3 passing = vec3(shadow_tap(lookup, vec2(0.0)));
#if has_tinted_shadows
    passing *= shadow_tint(light, lookup, 1);
#endif
    return light.casts_shadows ? mix(vec3(1.0), passing, lookup.strength) : vec3(1.0);
#else
    return vec3(1.0);
#endif
}

// How much of the first sun's light reaches p.
float sunlight(vec3 p, vec3 normal) {
    return has_sun_shadows != 0 ? dot(light_passing(first_sun(), p, normal, true), vec3(1.0 / 3.0)) : 1.0;
}

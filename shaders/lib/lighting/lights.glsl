// The scene's lights. render/lights/table.py lays out their rows, and defines the switches.
// A light of intensity 1 shows a facing white surface as white, so it gives an irradiance of π.
uniform Channel light_plan;
uniform vec3 ambient_light;

const int LIGHT_SUN = 0, LIGHT_LAMP = 1, LIGHT_AREA = 2, LIGHT_GLOW = 3;
const int LIGHT_ROWS = 7;

// A lamp is a point or a spot. A glow stands for a part of a fire or of a cloud of sparks.
struct SceneLight {
    int kind;
    bool casts_shadows, has_size;
    vec3 position;        // For a sun, the way to it.
    vec3 color;
    float inverse_range;  // Squared.
    vec3 axis, right;     // It shines along its axis.
    float radius;         // For a sun, the tangent of half its width.
    vec2 shape;           // An area's half width and height, or the slope and offset of a spot's fade.
    vec3 shadow_origin;
    float shadow_radius;
    vec2 shadow_lens;     // A sun's half width and half depth, or a lamp's slope and near distance.
    float shadow_views;   // A sun's cascades, or the faces of a lamp's cube.
    vec3 shadow_tile;     // The corner and the side of the first of those in the map, in texels.
};

#define LIGHT_OF_ROWS(kind, casts, has_size, ROW)                                                       \
    SceneLight(kind, casts, has_size, ROW(0).xyz, ROW(1).rgb, ROW(1).w, ROW(2).xyz, ROW(3).xyz,         \
               has_size ? ROW(2).w : 0.0, vec2(ROW(3).w, ROW(4).x), ROW(5).xyz, ROW(4).y, ROW(4).zw,    \
               ROW(5).w, ROW(6).xyz)

// Suns, and lamps while they are few, are uniforms. Each has its own copy of the code, compiled for its kind.
uniform vec4 light_rows[max(light_count, 1) * LIGHT_ROWS];

SceneLight direct_light(int number, int kind, bool casts, bool has_size) {
#define DIRECT_ROW(k) light_rows[number * LIGHT_ROWS + k]
    return LIGHT_OF_ROWS(kind, casts, has_size, DIRECT_ROW);
}

#if has_listed_lights
// Space is cut into slabs along each axis, and each slab has a bit for every lamp that reaches into it.
// The lamps near a point are those that are in all three of its slabs.
uniform isamplerBuffer light_table;
uniform vec3 light_slabs_low, light_slabs_a_metre;
const int LIGHT_SLABS = 64;

uvec4 lights_near(vec3 p) {
    ivec3 slab = ivec3(clamp((p - light_slabs_low) * light_slabs_a_metre, 0.0, float(LIGHT_SLABS - 1)));
    return uvec4(texelFetch(light_table, slab.x) & texelFetch(light_table, LIGHT_SLABS + slab.y)
                 & texelFetch(light_table, 2 * LIGHT_SLABS + slab.z));
}

// It clears the lowest bit. That bit's number is the exponent of its value as a float.
SceneLight next_light(inout uvec4 near) {
    int word = near.x != 0u ? 0 : near.y != 0u ? 1 : near.z != 0u ? 2 : 3;
    uint bits = word == 0 ? near.x : word == 1 ? near.y : word == 2 ? near.z : near.w;
    uint lowest = bits & (~bits + 1u);
    near ^= uvec4(equal(ivec4(word), ivec4(0, 1, 2, 3))) * lowest;
    int number = 32 * word + max((floatBitsToInt(float(lowest)) >> 23) - 127, 0);
#define LISTED_ROW(k) intBitsToFloat(texelFetch(light_table, 3 * LIGHT_SLABS + number * LIGHT_ROWS + k))
    int kind = has_listed_areas != 0 && LISTED_ROW(0).w > 1.5 ? LIGHT_AREA : LIGHT_LAMP;
    bool casts = has_listed_shadows != 0 && LISTED_ROW(5).w > 0.0;
    return LIGHT_OF_ROWS(kind, casts, has_listed_sizes != 0, LISTED_ROW);
}

#define LISTED_LIGHTS(p, STATEMENT) \
    for (uvec4 near = lights_near(p); near != uvec4(0u);) { SceneLight light = next_light(near); STATEMENT; }
#else
#define LISTED_LIGHTS(p, STATEMENT)
#endif

#if has_glows
uniform sampler2D glow_lights;  // See render/glow/lights.glsl.

SceneLight glow_light(int number) {
    ivec2 texel = ivec2(2 * (number & 7), number >> 3);
    vec4 place = texelFetch(glow_lights, texel, 0), color = texelFetch(glow_lights, texel + ivec2(1, 0), 0);
    return SceneLight(LIGHT_GLOW, false, false, place.xyz, color.rgb, 0.0, vec3(0.0), vec3(0.0), place.w,
                      vec2(0.0, 1.0), vec3(0.0), 0.0, vec2(0.0), 0.0, vec3(0.0));
}

#define GLOW_LIGHTS(STATEMENT) \
    for (int n = 8 * textureSize(glow_lights, 0).y; n > 0;) { SceneLight light = glow_light(--n); STATEMENT; }
#else
#define GLOW_LIGHTS(STATEMENT)
#endif

// Runs a statement with each `light` that reaches p.
#define FOR_EACH_LIGHT(p, STATEMENT) \
    DIRECT_LIGHTS(STATEMENT) LISTED_LIGHTS(p, STATEMENT) GLOW_LIGHTS(STATEMENT)

// A light as a point sees it, before any shadow.
struct LightArrival {
    vec3 way;
    vec3 color;    // That of a white surface that faces it.
    float metres;
    float spread;  // The tangent of half its width.
};

// glTF's smooth end to a light's range.
float range_fade(SceneLight light, float squared) {
    float share = squared * light.inverse_range;
    return saturated(1.0 - share * share);
}

// It is no brighter than it would be from `closest` metres away.
LightArrival light_arriving(SceneLight light, vec3 p, float closest) {
    if (light.kind == LIGHT_SUN) return LightArrival(light.position, light.color, 1e9, light.radius);
    vec3 offset = light.position - p, way = unit(offset);
    float squared = dot(offset, offset), ahead = -dot(way, light.axis), size = light.radius * light.radius;
    float cone = saturated(ahead * light.shape.x + light.shape.y);
    float share = light.kind == LIGHT_AREA ? saturated(ahead) : cone * cone;
    float dimming = light.kind == LIGHT_LAMP ? max(squared, size) : squared + size;
    share *= range_fade(light, squared) / max(dimming, closest * closest);
    return LightArrival(way, light.color * share, sqrt(squared), light.radius * inversesqrt(squared + 1e-9));
}

LightArrival light_arriving(SceneLight light, vec3 p) { return light_arriving(light, p, 0.1); }

// The first light, if it is a sun. The one that casts shadows is put first.
SceneLight first_sun() { return direct_light(0, LIGHT_SUN, has_sun_shadows != 0, true); }

vec3 way_to_sun() { return has_sun != 0 ? first_sun().position : vec3(0.0); }

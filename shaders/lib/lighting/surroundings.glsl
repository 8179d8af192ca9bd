// What lies round the solids, as they mirror it: a panorama or the sky, and the ground.
#include "lib/lighting/shadows.glsl"
#include "lib/sky.glsl"
#include "lib/ground.glsl"

uniform Constant has_panorama;
#if has_panorama
#include "lib/panorama.glsl"
uniform float panorama_light, panorama_brightness;
#endif
uniform vec3 ground_albedo;
uniform vec3 level_sunlight;  // What the suns show a white floor as.
uniform vec2 ground_finish;  // How metallic it is, and how rough.

// Ambient light is brightest from above.
vec3 ambient_on(vec3 normal) { return ambient_light * (0.65 + 0.35 * normal.y); }

// What the light from all round shows a white matte surface as.
vec3 surrounding_light(vec3 normal) {
#if has_panorama
    return ambient_on(normal) + panorama_light * panorama_diffuse(normal);
#else
    return ambient_on(normal);
#endif
}

vec3 matte_light(SceneLight light, vec3 p, vec3 normal) {
    LightArrival arrival = light_arriving(light, p);
    return arrival.color * saturated(dot(normal, arrival.way)) * light_passing_roughly(light, p, normal);
}

// The same for all the light, with shadows. A material's shader may call it.
vec3 light_at(vec3 p, vec3 normal) {
    vec3 total = surrounding_light(normal);
    FOR_EACH_LIGHT(p, total += matte_light(light, p, normal))
    return total;
}

// What the camera would see far off along a way, blurred as by a surface of that roughness.
// `spread` is the angle that a pixel covers there.
vec3 backdrop_along(vec3 way, float roughness, float spread) {
#if has_panorama
    return panorama_brightness * panorama_reflection(way, roughness, spread);
#else
    vec3 mean = mix(mix(depths_color, sky_color, 0.5 + 0.5 * way.y), horizon_color, 0.15);
    return mix(sky(way), mean, saturated(1.5 * roughness * roughness + spread));
#endif
}

// The same for a reflection. Ambient light has no place in the picture, but a metal that did not mirror it
// would be black under a dark sky. So it makes up, by `fill`, what the sky lacks of its brightness.
vec3 sky_mirrored(vec3 way, float roughness, float spread, float fill) {
    vec3 dome = ambient_light * (0.65 + mix(0.525, 0.35, roughness) * way.y) * fill;
#if has_panorama
    return panorama_light * panorama_reflection(way, roughness, spread) + dome;
#else
    vec3 seen = backdrop_along(way, roughness, spread);
    // It is brightest round the sun, and has that one's hue there, which gives a metal its shape and its
    // warmth.
    float toward = saturated(0.5 + 0.5 * dot(way, way_to_sun())) * float(has_sun);
    vec3 halo =
        unit(first_sun().color) * length(ambient_light) * fill * mix(2.0, 0.3, roughness) * pow(toward, 6.0);
    return seen + halo + dome * saturated(1.0
                                          - max(seen.r, max(seen.g, seen.b)) / (max(dome.g, dome.b) + 1e-6));
#endif
}

// The ground in one colour and with no end, for a faint reflection.
vec4 ground_below(vec3 way, float roughness) {
    float share = saturated(0.5 - way.y / (0.1 + 2.0 * roughness * roughness)) * float(has_ground);
    return vec4(ground_albedo * (surrounding_light(vec3(0.0, 1.0, 0.0)) + level_sunlight), 1.0) * share;
}

// The ground's light along a ray, premultiplied by the share of a lobe that it fills. If it `is_exact` it
// has its shadows and all its lamps, which costs far more.
vec4 ground_along(vec3 p, vec3 way, float roughness, float spread, bool is_exact) {
#if has_ground
    const vec3 UP = vec3(0.0, 1.0, 0.0);
    float alpha = roughness * roughness, width = 1.2 * alpha + spread + 0.01, height = p.y - ground_center.y;
    vec3 place = p + way * (max(height, 0.0) / max(-way.y, 0.5 * width));
    place.y = ground_center.y;
    float share = (0.5 - 0.5 * way.y * inversesqrt(way.y * way.y + 0.25 * width * width * (1.0 - alpha)
                                                  + alpha * alpha * (1.0 - way.y * way.y)));
    share *= ground_showing(place) * exp(-fog * distance(p, place)) * step(-1e-3 * ground_reach, height);
    vec3 total = surrounding_light(UP), unshadowed = total;
    // On one line, as Mesa miscounts all the lines that follow a macro's call over two.
    DIRECT_LIGHTS(LightArrival a = light_arriving(light, place); unshadowed += a.color * saturated(a.way.y))
    // A rough surface sees so much of the ground that a shadow counts for little.
    total =
        is_exact ? mix(light_at(place, UP), unshadowed, 0.8 * smoothstep(0.1, 0.6, roughness)) : unshadowed;
    if (is_exact && ground_finish.x > 0.0)
        total = mix(total, sky_mirrored(reflect(way, UP), max(roughness, ground_finish.y), spread, 1.0),
                    ground_finish.x);
    return vec4(ground_albedo * total, 1.0) * share;
#else
    return vec4(0.0);
#endif
}

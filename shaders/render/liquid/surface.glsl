// Lays the liquid over the solids: what it mirrors, what shows through it, what it scatters, and its foam.
#include "render/liquid/rays.glsl"

// Foam opens into lace as it fades. A drop or a film has no room for that, and only pales.
float froth(vec3 place, float foam, float thickness) {
    vec3 at = place / look.spacing;
    float holes = abs(value_noise(at * 1.6) + 0.6 * value_noise(at * 4.1));
    float lace = mix(smoothstep(0.1, 1.0, foam), smoothstep(0.05, 1.1, foam * 1.6 - holes * 0.6), 0.6);
    return 0.92 * mix(0.4 * foam, lace, smoothstep(1.5, 5.0, thickness / look.spacing));
}

vec4 seen(vec2 uv, Surface surface) {
    vec3 place = scene_position(uv, surface.metres), eye = toward_camera(place), color = surface.paint.rgb;
    vec3 normal = camera_axes * surface.normal;
    normal = unit(normal + eye * max(0.05 - dot(normal, eye), 0.0));
    vec4 body = body_at(uv, surface.metres);
    vec2 bent = refracted(uv, place, eye, normal, surface, body.a);
    vec4 behind = textureLod(liquid_behind, bent, 0.0), beyond = body_at(bent, surface.metres);
    float white = froth(place, surface.paint.a, body.a);
    body = beyond.a > body.a ? beyond : body;
    // Beer and Lambert. Light bounces about inside a thin sheet or a drop, so its path there is longer.
    float slant = 1.0 - saturated(dot(normal, eye));
    body *= 1.0 + look.spacing * (2.0 + 5.0 * slant * slant) / max(body.a, 1e-9);
    float clear = exp(-cloudiness() * body.a);
    vec3 passed = exp(-body.rgb) * clear;
    // Light that is scattered within comes round from the lit side.
    vec3 softened = unit(normal + 0.3 * way_to_sun());
    vec3 scattered = lit_color(place, softened, 0.85 * color, 1.0, 0.0, 1.0, 0.0) + color * look.glow;
    float head_on = (look.refraction - 1.0) / (look.refraction + 1.0);
    // Schlick's term, made stronger: real surroundings have more contrast than a scene's.
    float fresnel = mix(2.0 * head_on * head_on, 1.0, pow(slant, 4.0));
    fresnel *= saturated(10.0 * (look.refraction - 1.0));
    vec3 light = behind.rgb * passed + scattered * (1.0 - clear);
    light = mix(light, mirrored(place, reflect(-eye, normal)), fresnel);
    light += min(lit_color(place, normal, vec3(0.0), look.roughness, 0.0, 0.0, 0.0), 6.0);
    light = mix(light, lit_color(place, softened, mix(color, vec3(0.85), 0.9), 1.0, 0.0, 1.0, 0.0), white);
    float alpha = 1.0 - (1.0 - behind.a) * dot(passed, vec3(1.0 / 3.0)) * (1.0 - fresnel) * (1.0 - white);
    return vec4(light, alpha);
}

vec4 shade(vec2 uv) {
    vec4 result = texelFetch(liquid_behind, ivec2(gl_FragCoord.xy), 0);
    Surface surface = surface_at(uv);
    float pixel = 0.8 / max(spacing_in(liquid_behind, surface.metres), 1.6);
    float gap = texelFetch(solid_distances, ivec2(gl_FragCoord.xy), 0).r - surface.metres;
    float share = smoothstep(0.5 - pixel, 0.5 + pixel, surface.coverage);
    share *= saturated(min(gap, 1e9) / (0.5 * look.spacing));
    share *= has_perspective ? exp(-fog * surface.metres) : 1.0;
    // A loop, as a software renderer runs both sides of an `if`.
    for (; share > 0.0; share = 0.0) result = mix(result, seen(uv, surface), share);
    return result;
}

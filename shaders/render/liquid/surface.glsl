// Lays the liquid over the solids: what it mirrors, what shows through it, what it scatters, and its foam.
#include "render/liquid/common.glsl"
#include "lib/lighting.glsl"

uniform sampler2D liquid_shape, liquid_normals, liquid_paint, liquid_body, liquid_behind, solid_distances;

const int MIRROR_STEPS = 10;

struct Surface { float metres, coverage; vec3 normal; vec4 paint; };

// Blends the four nearest pixels of the small pictures, but not those that lie well behind the nearest.
Surface surface_at(vec2 uv) {
    vec2 place = uv * vec2(textureSize(liquid_shape, 0)) - 0.5, shares = fract(place);
    ivec2 corner = ivec2(floor(place));
    vec2 shapes[4];
    for (int k = 0; k < 4; k++) shapes[k] = texel_of(liquid_shape, corner + ivec2(k & 1, k >> 1)).rg;
    float front = min(min(shapes[0].x, shapes[1].x), min(shapes[2].x, shapes[3].x)), total = 1e-9;
    Surface sum = Surface(0.0, 0.0, vec3(0.0), vec4(0.0));
    for (int k = front < NOTHING_THERE ? 0 : 4; k < 4; k++) {
        ivec2 side = ivec2(k & 1, k >> 1);
        vec2 nearness = mix(1.0 - shares, shares, vec2(side)) + 1e-4;
        float weight = nearness.x * nearness.y;
        sum.coverage += shapes[k].y * weight;
        weight *= float(shapes[k].x < front + 4.0 * look.spacing);
        sum.metres += min(shapes[k].x, 1e9) * weight;
        sum.normal += texel_of(liquid_normals, corner + side).xyz * weight;
        sum.paint += texel_of(liquid_paint, corner + side) * weight;
        total += weight;
    }
    return Surface(sum.metres / total, sum.coverage, unit(sum.normal), sum.paint / total);
}

// Of the four nearest pixels, those that saw another solid count for little.
vec4 body_at(vec2 uv, float front) {
    vec2 size = vec2(textureSize(liquid_body, 0)), place = uv * size - 0.5, shares = fract(place);
    float far = front + 4.0 * look.clarity, total = 1e-30;
    float own = min(texel_of(solid_distances, ivec2(uv * vec2(frame_size))).r, far);
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 4; k++) {
        vec2 side = vec2(k & 1, k >> 1), other = floor(place) + side;
        vec2 nearness = mix(1.0 - shares, shares, side) + 1e-3;
        float there = min(texel_of(solid_distances, ivec2((other + 0.5) / size * vec2(frame_size))).r, far);
        float apart = (there - own) / (2.0 * look.spacing), weight = nearness.x * nearness.y / (1.0 + apart * apart);
        sum += texel_of(liquid_body, ivec2(other)) * weight;
        total += weight;
    }
    return sum / total;
}

// Where a ray that is bent at the surface comes out. It goes straight if a solid in front would hide that.
vec2 refracted(vec2 uv, vec3 place, vec3 eye, vec3 normal, Surface surface, float thickness) {
    vec3 bend = refract(-eye, normal, 1.0 / look.refraction) + eye;
    vec4 clip = view_projection * vec4(place + bend * min(thickness + look.spacing, 5.0 * look.spacing), 1.0);
    vec2 bent = clamp(clip.xy / clip.w * 0.5 + 0.5, 0.0, 1.0);
    return texel_of(solid_distances, ivec2(bent * vec2(frame_size))).r < surface.metres ? uv : bent;
}

// The first solid along the way that is in the picture, or else the sky.
vec3 mirrored(vec3 place, vec3 way) {
#if has_panorama
    vec3 light = panorama_brightness * panorama_reflection(way, look.roughness, 0.01);
#else
    // A plain sky would show no shape, so it is brighter round the sun.
    float toward = light_count > 0 ? saturated(dot(way, light_places[0].xyz) * (1.0 - light_places[0].w)) : 0.0;
    vec3 light = sky(way) * (1.0 + 3.0 * pow(toward, 6.0));
#endif
    float stride = 0.5 * look.spacing, along = 0.0;
    for (int k = 0; k < MIRROR_STEPS; k++, stride *= 1.35) {
        vec3 there = place + way * (along += stride);
        vec4 clip = view_projection * vec4(there, 1.0);
        vec2 uv = clip.xy / clip.w * 0.5 + 0.5;
        float solid = texel_of(solid_distances, ivec2(uv * vec2(frame_size))).r;
        float within = dot(camera_position - there, camera_axes[2]) - solid;
        if (within > 0.0 && within < 1.5 * stride && clip.w > 0.0 && uv == clamp(uv, 0.0, 1.0))
            return mix(textureLod(liquid_behind, uv, 0.0).rgb, light, float(k * k) / float(MIRROR_STEPS * MIRROR_STEPS));
    }
    return light;
}

// Foam gathers in clots, which thin as it fades.
float froth(vec3 place, float foam) {
    vec3 at = place / look.spacing;
    float holes = abs(value_noise(at * 1.1) + 0.5 * value_noise(at * 3.1));
    return smoothstep(0.0, 0.9, foam * 1.5 - holes * 0.7) * 0.92;
}

vec4 seen(vec2 uv, Surface surface) {
    vec3 place = scene_position(uv, surface.metres), eye = toward_camera(place), color = surface.paint.rgb;
    vec3 normal = camera_axes * surface.normal;
    normal = unit(normal + eye * max(0.05 - dot(normal, eye), 0.0));
    vec4 body = body_at(uv, surface.metres);
    vec2 bent = refracted(uv, place, eye, normal, surface, body.a);
    vec4 behind = textureLod(liquid_behind, bent, 0.0), beyond = body_at(bent, surface.metres);
    body = beyond.a > body.a ? beyond : body;
    // Beer and Lambert. Light bounces about inside a thin sheet or a drop, so its path there is longer.
    float slant = 1.0 - saturated(dot(normal, eye));
    body *= 1.0 + look.spacing * (2.0 + 5.0 * slant * slant) / max(body.a, 1e-9);
    float clear = exp(-cloudiness() * body.a);
    vec3 passed = exp(-body.rgb) * clear;
    // Light that is scattered within comes round from the lit side.
    vec3 softened = unit(normal + 0.6 * light_places[0].xyz * (1.0 - light_places[0].w) * float(light_count > 0));
    vec3 scattered = lit_color(place, softened, color, 1.0, 0.0, 1.0, 0.0) + color * look.glow;
    float head_on = (look.refraction - 1.0) / (look.refraction + 1.0);
    // Schlick's term, made stronger: real surroundings have more contrast than a scene's.
    float fresnel = mix(2.0 * head_on * head_on, 1.0, pow(slant, 4.0));
    fresnel *= saturated(10.0 * (look.refraction - 1.0));
    vec3 light = mix(behind.rgb * passed + scattered * (1.0 - clear), mirrored(place, reflect(-eye, normal)), fresnel);
    light += min(lit_color(place, normal, vec3(0.0), look.roughness, 0.0, 0.0, 0.0), 6.0);
    float white = froth(place, surface.paint.a);
    light = mix(light, lit_color(place, softened, mix(color, vec3(0.85), 0.9), 1.0, 0.0, 1.0, 0.0), white);
    float alpha = 1.0 - (1.0 - behind.a) * dot(passed, vec3(1.0 / 3.0)) * (1.0 - fresnel) * (1.0 - white);
    return vec4(light, alpha);
}

vec4 shade(vec2 uv) {
    vec4 result = texelFetch(liquid_behind, ivec2(gl_FragCoord.xy), 0);
    Surface surface = surface_at(uv);
    float pixel = 0.8 / max(spacing_in(liquid_behind, surface.metres), 1.6);
    float gap = texelFetch(solid_distances, ivec2(gl_FragCoord.xy), 0).r - surface.metres;
    float share = smoothstep(0.5 - pixel, 0.5 + pixel, surface.coverage) * saturated(min(gap, 1e9) / (0.5 * look.spacing));
    share *= has_perspective ? exp(-fog * surface.metres) : 1.0;
    // A loop, as a software renderer runs both sides of an `if`.
    for (; share > 0.0; share = 0.0) result = mix(result, seen(uv, surface), share);
    return result;
}

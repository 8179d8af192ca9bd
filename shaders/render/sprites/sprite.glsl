// What a sprite looks like, for every path that draws one.
#include "lib/lighting/surroundings.glsl"
#include "render/sprites/point_looks.glsl"
#include "render/thin_lens.glsl"

uniform float coverage;  // 1 hides what is behind, 0 only adds light.
uniform Constant as_quads;
uniform Constant lit;
uniform Constant textured;
uniform Constant has_lens;
uniform vec2 lens;       // The distance in focus, and the radius in pixels of the blur far behind it.

// Points and splats stop growing at this radius, in pixels, as they near the camera.
const float LARGEST_POINT = 24.0;

struct Sprite {
    bool visible;
    vec2 center;   // Pixels.
    float depth;   // From -1 to 1.
    float radius;  // Pixels.
    vec4 light;    // Premultiplied.
    float metres;  // Along the line of sight.
    float blur;    // Out of focus by this share of its radius.
};

// A sprite is lit as a whole, as a small ball would be on average.
vec3 light_on_ball(SceneLight light, vec3 p, float radius) {
    LightArrival arrival = light_arriving(light, p);
    float facing = 0.65 + 0.35 * dot(arrival.way, toward_camera(p));
    vec3 outside = p + arrival.way * min(3.0 * radius, 0.5 * arrival.metres);
    if (has_soft_shadows != 0)
        return arrival.color * facing * light_passing_roughly(light, outside, arrival.way);
    return arrival.color * facing * light_passing(light, outside, arrival.way, true);
}

vec3 light_on(vec3 p, float radius) {
    vec3 total = ambient_light * 0.65;
#if has_panorama
    total += panorama_light * panorama_diffuse(toward_camera(p));
#endif
    FOR_EACH_LIGHT(p, total += light_on_ball(light, p, radius))
    return total;
}

Sprite sprite_of(int i) {
    drawn_point = i;
    Probe point = points_probe(i);
    vec4 clip = view_projection * vec4(point.position, 1.0);
    vec4 tint = color(point) * own_tint(i);
    float width = size(point) * own_scale(i);
    if (lit) tint.rgb *= light_on(point.position, 0.5 * width);
    float radius = 0.5 * width * pixels_per_metre / clip.w;
    vec4 light = vec4(tint.rgb * brightness, coverage) * saturated(tint.a * opacity(point));
    bool visible = points_alive(i) && abs(clip.z) < clip.w && radius > 0.0;
    float metres = dot(camera_position - point.position, camera_axes[2]), blur = 0.0;
    if (has_lens) {
        float confusion = abs(engine_confusion(lens, metres));
        float spread = textured ? radius : length(vec2(radius, confusion));
        blur = confusion / max(spread, 1e-6);
        light *= radius * radius / max(spread * spread, 1e-12);
        radius = as_quads ? spread : min(spread, LARGEST_POINT);
    }
    return Sprite(visible, to_pixels(clip), clip.z / clip.w, as_quads ? radius : min(radius, LARGEST_POINT),
                  light, metres, blur);
}

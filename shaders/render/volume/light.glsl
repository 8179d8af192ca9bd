// The light that a metre of each cell sends out, and its density.
#include "lib/lighting.glsl"
#include "render/volume/atlas.glsl"

uniform sampler2D densities;

// Light that has scattered more than once reaches deeper (Wrenninge and others, 2013).
float passing(float depth) { return 0.7 * exp(-depth) + 0.3 * exp(-0.2 * depth); }

// The many lights that stand for a glow lie within the cloud, and are not dimmed by it.
vec3 light_within(SceneLight light, vec3 p, float reach) {
    LightArrival arrival = light_arriving(light, p, 4.0 * cell_width());
    reach = light.kind == LIGHT_GLOW || arrival.color == vec3(0.0) ? 0.0 : min(arrival.metres, reach);
    float depth = depth_along(densities, p, arrival.way, reach, 2.0);
    return arrival.color * (0.8 * passing(depth)) * light_passing_roughly(light, p, vec3(0.0));
}

vec4 shade(vec2 uv) {
    ivec3 cell = cell_in_atlas();
    Medium here = medium(cell);
    vec3 p = volume_low + volume_axes * ((vec3(cell) + 0.5) / vec3(volume_shape) * volume_size);
    vec3 total = ambient_light;
#if has_panorama
    total += panorama_light * panorama_diffuse(vec3(0.0, 1.0, 0.0));
#endif
    float reach = here.density > 1e-3 ? 1e9 : 0.0;
    float above = depth_along(densities, p, vec3(0.0, 1.0, 0.0), min(reach, 9.0 * cell_width()), 3.0);
    total *= passing(0.5 * above);
    FOR_EACH_LIGHT(p, total += light_within(light, p, reach))
    return clamp(vec4(finite_or_zero(here.color * total * here.density + here.glow), here.density), 0.0, 6e4);
}

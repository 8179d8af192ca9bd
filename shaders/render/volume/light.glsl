// The light that a metre of each cell sends out, and its density.
#include "lib/lighting.glsl"
#include "render/volume/atlas.glsl"

uniform sampler2D densities;

// Light that has scattered more than once reaches deeper (Wrenninge and others, 2013).
float passing(float depth) { return 0.7 * exp(-depth) + 0.3 * exp(-0.2 * depth); }

vec4 shade(vec2 uv) {
    ivec3 cell = cell_in_atlas();
    Medium here = medium(cell);
    vec3 p = volume_low + volume_axes * ((vec3(cell) + 0.5) / vec3(volume_shape) * volume_size);
    vec3 light = ambient_light;
#if has_panorama
    light += panorama_light * panorama_diffuse(vec3(0.0, 1.0, 0.0));
#endif
    float reach = here.density > 1e-3 ? 1e9 : 0.0;
    float above = depth_along(densities, p, vec3(0.0, 1.0, 0.0), min(reach, 9.0 * cell_width()), 3.0);
    light *= passing(0.5 * above);
    for (int k = 0; k < light_count; k++) {
        vec3 offset = light_places[k].xyz - p * light_places[k].w;
        float way = light_places[k].w > 0.0 ? min(length(offset), reach) : reach;
        float depth = depth_along(densities, p, unit(offset), way, 2.0);
        float spread = max(dot(offset, offset), 16.0 * cell_width() * cell_width() * light_places[k].w);
        light += light_colors[k] * (0.8 * passing(depth) / spread * (k == 0 ? sunlight(p, vec3(0.0)) : 1.0));
    }
    return clamp(vec4(finite_or_zero(here.color * light * here.density + here.glow), here.density), 0.0, 6e4);
}

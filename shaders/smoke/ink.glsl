// Smoke in 2D.
#include "smoke/glow.glsl"

uniform Cells cells;
uniform float opacity, glow;

vec4 shade(vec3 position) {
    float density = cells_density_at(position), cover = 1.0 - exp(-opacity * density);
    vec3 light = cells_tint_at(position) / max(density, 1e-9) * cover
        + glow * glow_at(cells_temperature_at(position));
    return vec4(light / max(cover, 1e-3), max(cover, 1e-3) * float(light != vec3(0.0) || cover > 0.0));
}

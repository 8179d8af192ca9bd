// Smoke in 3D. It thins out toward an open edge, which would otherwise cut it off square.
#include "smoke/glow.glsl"

uniform Cells cells;
uniform float opacity, glow;
uniform vec3 open_edges;

const float FLAME_DEPTH = 0.5;  // Metres of flame that are as bright as a flat picture of it.

Medium medium(ivec3 cell) {
    vec3 margin = vec3(min(cell, cells_shape - 1 - cell)) + 0.5;
    margin.y = float(cells_shape.y - cell.y) - 0.5;  // Sources stand on the floor.
    vec3 fades = mix(vec3(1.0), smoothstep(0.0, 0.12, margin / vec3(cells_shape)), open_edges);
    float fade = fades.x * fades.y * fades.z, density = cells_density(cell);
    return Medium(cells_tint(cell) / max(density, 1e-9), opacity * density * fade,
                  glow_at(cells_temperature(cell)) * (glow * fade / FLAME_DEPTH));
}

#include "lib/ground.glsl"

uniform float grid;

void paint(inout Fragment f) {
    vec2 cell = f.uv / max(grid, 1e-6), width = fwidth(cell);
    // Lines a pixel wide, which fade out before they crowd into moiré.
    vec2 line =
        clamp(1.0 - abs(fract(cell + 0.5) - 0.5) / width, 0.0, 1.0) * clamp(1.0 - 6.0 * width, 0.0, 1.0);
    f.color.rgb *= 1.0 - 0.35 * max(line.x, line.y) * sign(grid);
    if (has_ground != 0) f.haze = 1.0 - ground_showing(f.position);
}

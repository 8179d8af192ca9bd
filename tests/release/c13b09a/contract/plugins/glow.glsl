#include "render/volume/medium.glsl"

uniform Cells cells;

Medium medium(ivec3 cell) {
    float heat = max(cells_heat(cell), 0.0);
    return Medium(vec3(0.8), heat, vec3(1.0, 0.3, 0.1) * heat);
}

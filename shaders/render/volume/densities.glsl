#include "render/volume/atlas.glsl"

vec4 shade(vec2 uv) { return vec4(0.0, 0.0, 0.0, clamp(medium(cell_in_atlas()).density, 0.0, 6e4)); }

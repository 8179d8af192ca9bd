// Comes before a material's own shader, which may call `light_at`.
#include "lib/lighting.glsl"

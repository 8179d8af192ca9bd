// Comes before every shader.
#include "lib/common.glsl"
#include "lib/random.glsl"
#include "lib/formula.glsl"

// Comes before a scene's own backdrop shader.
#include "lib/depth.glsl"

uniform float time;
uniform float values[16];

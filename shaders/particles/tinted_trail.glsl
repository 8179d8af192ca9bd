// For particles that keep the colour and scale of the event that they came from.
#define TINT(i) pool_tint(i)
#define SCALE(i) pool_scale(i)
#include "particles/trail.glsl"

// For particles that keep the colour and scale of the event that they came from.
#define TINT(i) points_tint(i)
#define SCALE(i) points_scale(i)
#include "particles/trail.glsl"

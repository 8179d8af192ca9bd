// What sprites and meshes on points have in common.
#include "render/drawn_points.glsl"

uniform ivec2 span;
uniform PerPoint color;
uniform PerPoint size;
uniform PerPoint opacity;
uniform Channel own_tint;
uniform Channel own_scale;
uniform float brightness;

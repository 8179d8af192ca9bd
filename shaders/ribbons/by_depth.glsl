#include "ribbons/step.glsl"
#include "depth/maps.glsl"

vec2 flow_at(vec2 uv) { return map_at(uv).xy / map_extent; }

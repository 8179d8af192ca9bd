// Each point's share of a field that is 1 within a 2D liquid: with its colour, or if wide with its foam.
#include "render/liquid/disc.glsl"

uniform Constant is_wide;

void main() {
    int i = gl_VertexID;
    float spacings = is_wide ? 4.0 : 1.45, radius = place_in_view(i, spacings);
    float share = 3.0 / (PI * spacings * spacings) * min(radius * radius / (disc.z * disc.z), 1.0);
    paint = vec4(is_wide ? vec3(foam_of(i)) : color_of(i), 1.0) * share;
}

// The nearest ball's colour, foam and distance. It bulges less than a liquid keeps from a wall.
#include "render/liquid/common.glsl"
#include "render/liquid/in_disc.glsl"

void main() {
    float inward = inwardness();
    if (inward < 0.0) discard;
    gl_FragDepth = stored_depth(metres - 0.5 * look.spacing * sqrt(inward));
    result = paint;
}

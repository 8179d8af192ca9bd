// Gives the fixed parts their speeds for the coming step.
#include "bodies/fixed.glsl"

void update(inout Point p) {
    Fixed part = fixed_part(p.index);
    p.velocity = part.velocity;
    p.spin = part.spin;
}

// Gives the fixed parts their speeds for the coming step.
#include "bodies/fixed.glsl"
#include "physics/shapes/states.glsl"

uniform Points pose;

void update(inout Point p) {
    Fixed part = fixed_part(p.index);
    p.velocity = part.velocity;
    p.spin = part.spin;
    p.state = part.has_changed || part.position != pose_position(p.index) ? PLACED : p.state;
}

// The box round each ball or face, through the step.
#include "physics/coupling/sides/points.glsl" as own

uniform float seconds;

void update(inout Point p) {
    vec4 face = own_face(p.index);
    Box box = own_box(face, own_simplex(ivec3(face)), seconds);
    p.low = box.low;
    p.high = box.high;
}

// The box round each piece, through the step.
#include "physics/coupling/sides/pieces.glsl" as own

uniform float seconds;

void update(inout Point p) {
    Box box = box_round(own_piece(p.index), seconds);
    p.low = box.low;
    p.high = box.high;
}

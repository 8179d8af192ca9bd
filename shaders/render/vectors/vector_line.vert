#include "render/vectors/vector.glsl"

out vec4 tip;
out vec4 tint;  // Alpha 0 draws nothing.

void main() {
    Arrow arrow = arrow_of(gl_VertexID);
    gl_Position = arrow.tail;
    tip = arrow.tip;
    tint = vec4(arrow.color, arrow.visible);
}

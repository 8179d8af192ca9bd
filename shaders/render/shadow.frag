#include "render/surface_color.glsl"

void main() { painted_fragment(); }

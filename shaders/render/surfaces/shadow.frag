#include "render/surfaces/surface_color.glsl"

void main() { painted_fragment(); }

#include "render/liquid/disc.glsl"

void main() {
    paint = vec4(color_of(gl_VertexID), foam_of(gl_VertexID));
    place_in_view(gl_VertexID, 0.85);
}

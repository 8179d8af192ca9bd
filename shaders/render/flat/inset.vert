#include "lib/camera.glsl"

uniform vec2 inset_low, inset_high;
out vec2 uv;

void main() {
    uv = quad_corner(gl_VertexID);
    gl_Position = vec4(mix(inset_low, inset_high, uv) * 2.0 - 1.0, 0.0, 1.0);
}

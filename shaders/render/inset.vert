#include "lib/camera.glsl"

uniform vec4 inset_corners;
out vec2 uv;

void main() {
    uv = quad_corner(gl_VertexID);
    gl_Position = vec4(mix(inset_corners.xy, inset_corners.zw, uv) * 2.0 - 1.0, 0.0, 1.0);
}

// Hands the frame's uniforms on as flat inputs, which llvmpipe's fragment shaders read much faster.
#include "lib/camera.glsl"

uniform vec4 backdrop;

flat out vec4 frame_backdrop;
flat out int frame_width;
out vec2 image_uv;

void main() {
    frame_backdrop = backdrop;
    frame_width = frame_size.x;
    image_uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;
    gl_Position = vec4(image_uv * 2.0 - 1.0, 0.0, 1.0);
}

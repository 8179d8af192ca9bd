// An arrow that faces the screen: two triangles of shaft and one of head.
#include "render/vectors/vector.glsl"

out vec3 line_color;

void main() {
    Arrow arrow = arrow_of(gl_InstanceID);
    vec2 tail = to_pixels(arrow.tail), tip = to_pixels(arrow.tip), along = unit(tip - tail);
    float reach = max(distance(tail, tip), 1e-6), thickness = max(float(frame_size.y) / 900.0, 0.75);
    float head = min(9.0 * thickness, 0.45 * reach), neck = 1.0 - head / reach;
    // x: the share of the way to the tip; y: pixels to the side.
    vec2 corner = (quad_corner(gl_VertexID) * vec2(1.0, 2.0) - vec2(0.0, 1.0)) * vec2(neck, thickness);
    if (gl_VertexID >= 6)
        corner = gl_VertexID == 7 ? vec2(1.0, 0.0) : vec2(neck, float(gl_VertexID - 7) * 0.4 * head);
    float depth = mix(arrow.tail.z / arrow.tail.w, arrow.tip.z / arrow.tip.w, corner.x);
    gl_Position = from_pixels(mix(tail, tip, corner.x) + vec2(-along.y, along.x) * corner.y, depth);
    if (!arrow.visible || min(arrow.tail.w, arrow.tip.w) <= 0.0) gl_Position = NOWHERE;
    line_color = arrow.color;
}

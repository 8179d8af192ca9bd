#include "ribbons/step.glsl"

uniform WallMouse mouse;

vec2 flow_at(vec2 uv) {
    vec2 offset = (uv - mouse.place) * extent / (0.1 * extent.y);
    return mouse.velocity * exp(-dot(offset, offset));
}

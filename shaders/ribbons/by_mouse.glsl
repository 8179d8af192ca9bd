#include "ribbons/step.glsl"

uniform vec4 mouse;  // Where it is, and how fast it moves.

vec2 flow_at(vec2 uv) {
    vec2 offset = (uv - mouse.xy) * extent / (0.1 * extent.y);
    return mouse.zw * exp(-dot(offset, offset));
}

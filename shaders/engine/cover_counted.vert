// Covers just the pixels of a set's texture that the counter asks for: one triangle for the full rows, and
// a sliver for the start of the next. A `discard` would do it too, but makes llvmpipe four times slower.
#include "engine/counted.glsl"

uniform Points self;
uniform Points kernel_counter;

void main() {
    int corner = gl_VertexID % 3;
    vec2 size = vec2(1 << selfRowShift, ((self_count - 1) >> selfRowShift) + 1);
    vec2 end = vec2(point_texel(engine_counted(KERNEL_COUNTER, self_count), selfRowShift));
    vec2 rows = vec2(0.0, end.y) + 2.0 * size * vec2(corner >> 1, -(corner & 1));
    vec2 sliver = corner == 2 ? vec2(-size.x, end.y + 0.5) : end + vec2(0.0, corner);
    gl_Position = vec4((gl_VertexID < 3 ? rows : sliver) / size * 2.0 - 1.0, 0.0, 1.0);
}

// Finds the depth of the next layer. The target keeps the least that is drawn, and holds the earlier ones
// too.
#include "render/surfaces/layers.glsl"

out vec4 result;

void main() {
    Fragment f = painted_fragment();
    float depth = gl_FragCoord.z, margin = 0.5 * fwidth(depth) + 2.5e-7;
    vec4 known = depths_of_layers();
    bool is_next = layer_span.x == 0 || depth - margin >= known[max(layer_span.x - 1, 0)];
    result = mix(known, vec4(is_next ? depth : 1.0), equal(ivec4(0, 1, 2, 3), ivec4(layer_span.x)));
    if (is_left_out(f, 1.0)) discard;
}

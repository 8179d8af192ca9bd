// Cuts away what is torn, and for a net all but the threads.
#define POSITION cloth_position
#define STATE cloth_state
uniform Points cloth;
#include "cloth/sheet.glsl"

uniform Constant as_net;
uniform float thread_width;  // Pixels.

void paint(inout Fragment f) {
    vec2 at = clamp(f.custom.xy, vec2(0.0), vec2(sheet_size) - 1.001);
    ivec2 square = ivec2(at), nearest = ivec2(at + 0.5);
    if (as_net) {
        vec2 slope_x = dFdx(f.custom.xy), slope_y = dFdy(f.custom.xy);
        vec2 pixels = abs(at - vec2(nearest)) * inversesqrt(slope_x * slope_x + slope_y * slope_y);
        if (torn(ivec2(nearest.x, square.y), TORN_DOWN)) pixels.x = 1e9;
        if (torn(ivec2(square.x, nearest.y), TORN_RIGHT)) pixels.y = 1e9;
        f.color.a *= saturated(thread_width / 2.0 + 0.5 - min(pixels.x, pixels.y));
        if (f.color.a <= 0.0) discard;
    } else if (!square_is_whole(square)) {
        discard;
    }
}

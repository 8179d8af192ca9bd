// A frame, cut down to the map's cells. Depth is kept as nearness, 1 / metres, in which a stereo
// camera's noise is the same at any distance.
#include "lib/lattice.glsl"

uniform sampler2D frame;
uniform vec4 window;  // The crop in pixels: its corner, and one cell's size, negative if mirrored or flipped.
uniform ivec2 cells, taps;
uniform float metres, near, far;
uniform bool fresh;

// A hole keeps its last reading for this many frames, so flicker is not motion.
const float PATIENCE = 8.0;

void update(inout Point p) {
    vec2 cell = vec2(lattice_cell(p.index, cells)), stride = window.zw / vec2(taps), corner = window.xy + cell * window.zw;
    vec3 limits = vec3(metres, near, far);
    ivec2 reach = taps;
    float sum = 0.0, valid = 0.0;
    for (int y = 0; y < reach.y; y++) for (int x = 0; x < reach.x; x++) {
        float depth = texelFetch(frame, ivec2(corner + (vec2(x, y) + 0.5) * stride), 0).x * limits.x;
        bool is_reading = depth > 0.0 && depth >= limits.y;
        sum += is_reading ? 1.0 / min(depth, limits.z) : 0.0;
        valid += float(is_reading);
    }
    bool has_reading = valid * 2.0 > float(taps.x * taps.y);
    p.missing = has_reading ? 0.0 : fresh ? PATIENCE : p.missing + 1.0;
    p.nearness = has_reading ? sum / valid : p.missing < PATIENCE ? p.nearness : 0.0;
}

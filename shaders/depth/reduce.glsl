// A frame, cut down to the map's cells. Depth is kept as nearness, 1 / metres, in which a stereo
// camera's noise is the same at any distance.
uniform sampler2D frame;
uniform Reading reading;

// A hole keeps its last reading for this many frames, so flicker is not motion.
const float PATIENCE = 8.0;

void update(inout Point p) {
    Reading r = reading;
    vec2 stride = r.cell_size / vec2(r.taps), corner = r.corner + vec2(p.cell.xy) * r.cell_size;
    float sum = 0.0, valid = 0.0;
    for (int y = 0; y < r.taps.y; y++) for (int x = 0; x < r.taps.x; x++) {
        float depth = texelFetch(frame, ivec2(corner + (vec2(x, y) + 0.5) * stride), 0).x * r.metres;
        bool is_reading = depth > 0.0 && depth >= r.near;
        sum += is_reading ? 1.0 / min(depth, r.far) : 0.0;
        valid += float(is_reading);
    }
    bool has_reading = valid * 2.0 > float(r.taps.x * r.taps.y);
    p.missing = has_reading ? 0.0 : r.fresh ? PATIENCE : p.missing + 1.0;
    p.nearness = has_reading ? sum / valid : p.missing < PATIENCE ? p.nearness : 0.0;
}

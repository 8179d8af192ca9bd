// Samples one clip for each slot, over those that play together with it, and blends that over the
// pose so far. tables.py lays out the keys.
uniform Points keys;
uniform int node_count, clip;  // Clip -1 is the pose at rest.
uniform float clip_time, share;
uniform bool is_first;  // Of the clips that play together.

const int STEP = 0, CUBIC_SPLINE = 2;

vec4 slerp(vec4 a, vec4 b, float u) {
    float alignment = dot(a, b), angle = acos(min(abs(alignment), 1.0));
    vec2 weights = angle < 0.02 ? vec2(1.0 - u, u) : sin(vec2(1.0 - u, u) * angle);
    return unit(a * weights.x + b * (alignment < 0.0 ? -weights.y : weights.y));
}

float key_time(int first, int key) { return keys_row(first + key / 4)[key & 3]; }

vec4 sampled(int first, int count, int interpolation, bool is_turn) {
    int a = 0;
    for (int stride = 1 << 22; stride > 0; stride /= 2)
        if (a + stride < count && key_time(first, a + stride) <= clip_time) a += stride;
    int b = min(a + 1, count - 1), values = first + (count + 3) / 4;
    float start = key_time(first, a), span = key_time(first, b) - start;
    float u = span > 0.0 && interpolation != STEP ? saturated((clip_time - start) / span) : 0.0;
    if (interpolation != CUBIC_SPLINE) {
        vec4 from = keys_row(values + a), to = keys_row(values + b);
        return is_turn ? slerp(unit(from), unit(to), u) : mix(from, to, u);
    }
    // Hermite's cubic. Each key has its tangent in, its value and its tangent out.
    vec4 leaving = keys_row(values + 3 * a + 2), arriving = keys_row(values + 3 * b);
    return mix(keys_row(values + 3 * a + 1), keys_row(values + 3 * b + 1), u * u * (3.0 - 2.0 * u))
        + span * u * (1.0 - u) * (leaving * (1.0 - u) - arriving * u);
}

void update(inout Point p) {
    bool is_turn = p.index < 3 * node_count && p.index % 3 == 1;
    Track track = Track(0, 0, 0);
    if (clip >= 0) track = keys_Track(kernel_span.y, clip * kernel_span.y + p.index);
    vec4 value = track.keys > 0 ? sampled(track.times_at, track.keys, track.interpolation, is_turn)
        : keys_row(p.index);
    value = track.keys > 0 || is_first ? value : p.layer;
    p.layer = value = is_turn ? unit(value) : value;
    p.value = share >= 1.0 ? value : is_turn ? slerp(p.value, value, share) : mix(p.value, value, share);
}

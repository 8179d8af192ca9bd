// Keeps a fragment only if a live point's value lies in a range, for an occlusion query to count.
uniform Points points;
uniform Constant side;  // Of the square of fragments that share the points.
uniform RANGE_TYPE range;  // Of floats or of integers, as the channel is.

vec4 shade(vec2 uv) {
    bool found = false;
    for (int i = int(gl_FragCoord.y) * side + int(gl_FragCoord.x); i < points_count; i += side * side)
        found = found || (points_alive(i) && WATCHED(i) >= range.x && WATCHED(i) <= range.y);
    if (!found) discard;
    return vec4(1.0);
}

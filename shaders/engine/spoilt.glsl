// Keeps a fragment only if the set is spoilt, for an occlusion query to count. The twin of
// runtime/running/spoilage.py.
uniform Points points;
uniform Constant needs_every_point;
uniform Constant side;     // Of the square of fragments that share the points.
uniform Constant samples;
uniform float furthest;

// By its bits, since a compiler may assume that no float is NaN.
bool is_lost(int i) {
    ivec3 magnitudes = floatBitsToInt(points_position(i)) & 0x7FFFFFFF;
    return points_alive(i) && any(greaterThan(magnitudes, ivec3(floatBitsToInt(furthest))));
}

vec4 shade(vec2 uv) {
    int fragment = int(gl_FragCoord.y) * side + int(gl_FragCoord.x), lost = 0, sound = 0;
    int first = needs_every_point ? fragment : fragment == 0 ? 0 : points_count;
    int stride = needs_every_point ? side * side : (points_count - 1) / samples + 1;
    for (int i = first; i < points_count; i += stride) {
        lost += int(is_lost(i));
        sound += int(points_alive(i) && !is_lost(i) && !needs_every_point);
    }
    if (lost <= sound) discard;
    return vec4(1.0);
}

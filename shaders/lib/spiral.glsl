// Point k of some that cover the unit disc evenly, a golden angle apart.
vec2 spiral_point(int k, int count) {
    float angle = float(k) * 2.39996323;
    return vec2(cos(angle), sin(angle)) * sqrt((float(k) + 0.5) / float(count));
}

// It differs for each of a rendered frame's samples, so their grain averages out.
uniform float dither_shift;

// Interleaved gradient noise (Jimenez, 2014): from 0 to 1, and well spread over any few pixels.
float dither_at(vec2 pixel) {
    return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715))) + dither_shift);
}

mat2 dither_turn(float dither) {
    float cosine = cos(TAU * dither), sine = sin(TAU * dither);
    return mat2(cosine, sine, -sine, cosine);
}

uniform float softness;

// The share of a sprite's light at an offset from its centre. A soft one falls off as (1 - d²/r²)².
float footprint(vec2 offset, float radius, float soft) {
    float inside = max(1.0 - dot(offset, offset) / (radius * radius), 0.0);
    return mix(saturated(radius * inside * 0.5), inside * inside, soft);
}

// A sprite under a pixel in radius puts all its light, the integral of the above, into one pixel.
float speck_weight(float radius, float soft) { return radius * radius * PI * mix(0.25, 1.0 / 3.0, soft); }

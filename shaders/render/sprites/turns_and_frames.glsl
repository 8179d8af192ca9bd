// How far a point has turned, and which frames of a flipbook it shows.
uniform PerPoint angle;
uniform PerPoint spin;
uniform Constant has_flipbook;
uniform Playing flipbook;

float turn_of(Probe point) { return radians(angle(point) + spin(point) * point.age); }

struct Pages {
    vec2 first, second;  // Their lower left corners.
    vec2 size;
    float between;
};

vec2 page_corner(float frame) {
    float row = floor((frame + 0.5) / flipbook.grid.x);
    return vec2(frame - row * flipbook.grid.x, flipbook.grid.y - 1.0 - row) / flipbook.grid + flipbook.inset;
}

Pages pages_of(Probe point) {
    if (!has_flipbook) return Pages(vec2(0.0), vec2(0.0), vec2(1.0), 0.0);
    float count = flipbook.count, last = count - 1.0;
    float over_life = min(point.life * (flipbook.blends ? last : count), last);
    float played = flipbook.loops ? point.age * flipbook.fps : over_life;
    float start = flipbook.shuffles ? floor(fract(point.seed * 251.0) * count) : 0.0;
    float frame = floor(mod(start + floor(played) + 0.5, count)), next = frame < last ? frame + 1.0 : 0.0;
    return Pages(page_corner(frame), page_corner(next), 1.0 / flipbook.grid - 2.0 * flipbook.inset,
                 flipbook.blends ? fract(played) : 0.0);
}

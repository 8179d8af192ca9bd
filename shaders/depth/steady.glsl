// Takes the noise out, learns the background, and gives the change since the last frame.
uniform Points reduced;
uniform ivec2 cells;
uniform float noise, far, adoption, frames_seen;
uniform bool has_background;

void update(inout Point p) {
    float now = reduced_nearness(p.index), contrast = 0.0;
    ivec2 cell = ivec2(p.index % cells.x, p.index / cells.x);
    for (int k = 0; k < 4; k++) {
        ivec2 other = clamp(cell + ivec2(k < 2, k >= 2) * ((k & 1) * 2 - 1), ivec2(0), cells - 1);
        float beside = reduced_nearness(other.y * cells.x + other.x);
        contrast = max(contrast, beside > 0.0 ? abs(beside - now) : 0.0);
    }
    // A cell's first reading, if it comes early, is the room and not an arrival.
    bool adopts = frames_seen == 0.0 || (p.known == 0.0 && frames_seen < 30.0 && now > 0.0 && contrast < 2.0 * noise);
    if (frames_seen == 0.0) p.known = 0.0;
    if (now > 0.0) p.known = 1.0;
    else now = adopts ? 1.0 / far : p.background;
    if (adopts) p.level = p.background = now;
    // Backlash: the level follows only when pushed past a dead band, which is wider on a trembling edge.
    float band = noise + 0.3 * contrast, level = clamp(p.level, now - band, now + band);
    // What is further away is background at once; what stays nearer becomes so slowly.
    p.background = level < p.background ? level : mix(p.background, level, adoption);
    float presence = has_background ? smoothstep(1.5 * noise, 3.0 * noise, level - p.background) : float(now > 1.001 / far);
    p.value = vec4((level + p.level) / 2.0, level - p.level, presence, 0.0);
    p.level = level;
}

// Takes the noise out, learns the background, and gives the change since the last frame.
uniform Cells reduced;
uniform Steadying steadying;

void update(inout Point p) {
    float now = reduced_nearness(p.index), contrast = 0.0;
    ivec2 cell = p.cell.xy;
    for (int k = 0; k < 4; k++) {
        ivec2 other = cell + ivec2(k < 2, k >= 2) * ((k & 1) * 2 - 1);
        float beside = reduced_nearness(other);
        contrast = max(contrast, beside > 0.0 ? abs(beside - now) : 0.0);
    }
    // A hole's first reading is the room, and no arrival, if the room near by is about as far.
    bool fits_the_room = false;
    for (int k = 0; k < 8; k++) {
        ivec2 other = cell + ivec2((k & 2) == 0, (k & 2) != 0) * ((k & 1) * 2 - 1) * (k < 4 ? 2 : 8);
        fits_the_room = fits_the_room || abs(self_background(other) - now) < 3.0 * steadying.noise;
    }
    bool adopts = steadying.fresh || (p.known == 0.0 && now > 0.0 && fits_the_room);
    p.known = now > 0.0 ? 1.0 : steadying.fresh ? 0.0 : p.known;
    if (now == 0.0) now = steadying.fresh ? 1.0 / steadying.far : p.background;
    if (adopts) p.held = now;
    if (adopts) p.background = steadying.open_space ? 1.0 / steadying.far : now;
    // Backlash: the level follows only when pushed past a dead band, which is wider on a trembling edge.
    float band = steadying.noise + 0.3 * contrast, level = clamp(p.held, now - band, now + band);
    // What is further away is background at once; what stays nearer becomes so slowly.
    p.background = level < p.background ? level : mix(p.background, level, steadying.adoption);
    p.presence = steadying.has_background
        ? smoothstep(1.5 * steadying.noise, 3.0 * steadying.noise, level - p.background)
        : float(now > 1.001 / steadying.far);
    p.level = (level + p.held) / 2.0;
    p.change = level - p.held;
    p.held = level;
}

// Takes the noise out, learns the background, and gives the change since the last frame.
#include "lib/lattice.glsl"

uniform Points reduced;
uniform ivec2 cells;
uniform float noise, far, adoption;
uniform bool fresh, has_background;
uniform bool open_space;  // Most of the view is out of range, so whatever does show is not the room.

void update(inout Point p) {
    float now = reduced_nearness(p.index), contrast = 0.0;
    ivec2 cell = lattice_cell(p.index, cells);
    for (int k = 0; k < 4; k++) {
        ivec2 other = cell + ivec2(k < 2, k >= 2) * ((k & 1) * 2 - 1);
        float beside = reduced_nearness(lattice_index(other, cells));
        contrast = max(contrast, beside > 0.0 ? abs(beside - now) : 0.0);
    }
    // A hole's first reading is the room, and no arrival, if the room near by is about as far.
    bool fits_the_room = false;
    for (int k = 0; k < 8; k++) {
        ivec2 other = cell + ivec2((k & 2) == 0, (k & 2) != 0) * ((k & 1) * 2 - 1) * (k < 4 ? 2 : 8);
        fits_the_room = fits_the_room || abs(self_background(lattice_index(other, cells)) - now) < 3.0 * noise;
    }
    bool adopts = fresh || (p.known == 0.0 && now > 0.0 && fits_the_room);
    p.known = now > 0.0 ? 1.0 : fresh ? 0.0 : p.known;
    if (now == 0.0) now = fresh ? 1.0 / far : p.background;
    if (adopts) p.level = now;
    if (adopts) p.background = open_space ? 1.0 / far : now;
    // Backlash: the level follows only when pushed past a dead band, which is wider on a trembling edge.
    float band = noise + 0.3 * contrast, level = clamp(p.level, now - band, now + band);
    // What is further away is background at once; what stays nearer becomes so slowly.
    p.background = level < p.background ? level : mix(p.background, level, adoption);
    float presence = has_background ? smoothstep(1.5 * noise, 3.0 * noise, level - p.background) : float(now > 1.001 / far);
    p.value = vec4((level + p.level) / 2.0, level - p.level, presence, 0.0);
    p.level = level;
}

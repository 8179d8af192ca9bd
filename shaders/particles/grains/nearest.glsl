// Lists each grain's nearest, nearest first, and then -1. It also counts all that it `overlaps`.
#include "particles/grains/common.glsl"

uniform Points ahead;
uniform Grid near;
uniform float reach;
uniform int id_bits;

// Of a longer run, which only a crush has, it tries those that are sorted nearest to itself.
const int MOST_A_RUN = 96;
const uint NOBODY = 0xffffffffu;

void update(inout Point p) {
    int own = p.index, bits = id_bits;
    vec3 place = ahead_position(own);
    float scale = 1.0 / (reach * reach), levels = float(1 << min(31 - bits, 20));
    // A rank is the distance, and below it a tie-breaker that is the same from either end and gives the id.
    uint ranks[ROOM];
    for (int k = 0; k < ROOM; k++) ranks[k] = NOBODY;
    float touching = 4.0 * grain_law.radius * grain_law.radius * scale;
    p.overlaps = 0.0;
    int rows = abs(place.x) < 3e38 ? near_rows : 0;
    for (int row = 0; row < rows; row++) {
        ivec2 run = near_run(place, row);
        for (; run.y - run.x > MOST_A_RUN;) {
            run.x = clamp(near_place_of(own, place) - MOST_A_RUN / 2, run.x, run.y - MOST_A_RUN);
            run.y = run.x + MOST_A_RUN;
        }
        for (int at = run.x; at < run.y; at++) {
            int other = near_id(near_place(at));
            vec3 way = ahead_position(other) - place;
            float share = dot(way, way) * scale;
            p.overlaps += float(share < touching && other != own);
            uint rank = uint(min(share, 1.0) * levels) << bits | uint(own ^ other);
            rank = share < 1.0 && other != own ? rank : NOBODY;
            for (int k = 0; k < ROOM; k++) {
                uint held = ranks[k];
                ranks[k] = min(held, rank);
                rank = max(held, rank);
            }
        }
    }
#define ID(k) (ranks[k] == NOBODY ? -1 : own ^ int(ranks[k] & ((1u << bits) - 1u)))
    p.inner = vec4(ID(0), ID(1), ID(2), ID(3));
    p.middle = vec4(ID(4), ID(5), ID(6), ID(7));
    p.outer = vec4(ID(8), ID(9), ID(10), ID(11));
}

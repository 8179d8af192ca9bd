// Lists each particle's neighbours. If there are too many, the nearest are kept.
#include "liquid/common.glsl"

uniform Points ahead;
uniform Points sorted;
uniform Grid near;
uniform float reach;

const int ROOM = 8 * PAGE, MOST_FOUND = ROOM + 23, MOST_A_RUN = 192;

uint found[MOST_FOUND + 1];  // The square of the distance, and below it the id.

// The middle row comes first, and the corners last.
int row_in_3d(int turn) { return turn == 0 ? 4 : int(0x86207531u >> 4 * (turn - 1) & 15u); }

int search(int own) {
    vec3 place = ahead_position(own);
    float scale = 1.0 / (reach * reach);
    int count = 0, rows = abs(place.x) < 3e38 ? near_rows : 0;
    for (int turn = 0; turn < rows; turn++) {
        ivec2 run = near_run(place, is_2d ? (turn + 1) % 3 : row_in_3d(turn));
        for (int at = run.x; at < min(run.y, run.x + MOST_A_RUN); at++) {
            int other = int(sorted_id(near_place(at)));
            vec3 way = sorted_position(near_place(at)) - place;
            float share = dot(way, way) * scale;
            found[count] = uint(min(share, 1.0) * 127.0) << 20 | uint(other);
            count = min(count + int(share < 1.0 && other != own), MOST_FOUND);
        }
    }
    return count;
}

// How many of those found rank below a bound.
int count_below(uint bound, int count) {
    int below = 0;
    for (int k = 0; k < MOST_FOUND; k++) below += int(k < count && found[k] < bound);
    return below;
}

int keep_nearest(int count) {
    uint bound = 0u;
    for (uint bit = count > ROOM ? 64u << 20 : 0u; bit > ID_MASK; bit >>= 1)
        bound |= count_below(bound | bit, count) <= ROOM ? bit : 0u;
    int kept = 0;
    for (int k = count > ROOM ? 0 : count; k < count; k++) {
        uint rank = found[k];
        found[kept] = rank;
        kept += int(rank < bound);
    }
    return count > ROOM ? kept : count;
}

void update(inout Point p) {
    int count = keep_nearest(search(p.index));
#define ID(k) ((k) < count ? found[k] & ID_MASK : uint(p.index))
#define PAGE_FROM(k) page_of(uvec4(ID(k), ID(k + 1), ID(k + 2), ID(k + 3)), uvec2(ID(k + 4), ID(k + 5)))
    p.page0 = PAGE_FROM(0);
    p.page1 = PAGE_FROM(6);
    p.page2 = PAGE_FROM(12);
    p.page3 = PAGE_FROM(18);
    p.page4 = PAGE_FROM(24);
    p.page5 = PAGE_FROM(30);
    p.page6 = PAGE_FROM(36);
    p.page7 = PAGE_FROM(42);
}

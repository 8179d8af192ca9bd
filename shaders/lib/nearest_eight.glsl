// The eight nearest of the things that a search has offered.
const int PARTNERS = 8;

struct Nearest {
    float gap[PARTNERS];  // In rising order.
    float id[PARTNERS];
    float dropped;        // The least gap that found no room.
};

// Each place holds `nobody` until it is filled.
Nearest none_yet(float nobody) {
    Nearest nearest;
    nearest.dropped = 1e30;
    for (int k = 0; k < PARTNERS; k++) {
        nearest.gap[k] = 1e30;
        nearest.id[k] = nobody;
    }
    return nearest;
}

void insert(inout Nearest nearest, float gap, float id) {
    for (int k = 0; k < PARTNERS; k++) {
        vec2 held = vec2(nearest.gap[k], nearest.id[k]);
        bool is_nearer = gap < held.x;
        nearest.gap[k] = is_nearer ? gap : held.x;
        nearest.id[k] = is_nearer ? id : held.y;
        gap = is_nearer ? held.x : gap;
        id = is_nearer ? held.y : id;
    }
    nearest.dropped = min(nearest.dropped, gap);
}

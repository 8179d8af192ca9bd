// Reads the cloth through the macros POSITION(i) and STATE(i).
#include "cloth/state.glsl"

uniform Constant tears;

bool torn(ivec2 cell, int bit) { return tears && has(STATE(index_of(cell)), bit); }

// The square below and to the right of a cell.
bool square_is_whole(ivec2 cell) {
    return !(torn(cell, TORN_RIGHT | TORN_DOWN) || torn(cell + ivec2(1, 0), TORN_DOWN)
             || torn(cell + ivec2(0, 1), TORN_RIGHT));
}

// A central difference that stops at borders and tears.
vec3 tangent(ivec2 cell, ivec2 along, int bit) {
    return POSITION(index_of(torn(cell, bit) ? cell : cell + along))
        - POSITION(index_of(torn(cell - along, bit) ? cell : cell - along));
}

vec3 normal_at(ivec2 cell) {
    return unit(cross(tangent(cell, ivec2(0, 1), TORN_DOWN), tangent(cell, ivec2(1, 0), TORN_RIGHT)));
}

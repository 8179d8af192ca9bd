// A sheet's tears, normals and triangles. Reads the cloth through the macros POSITION(i) and STATE(i).
#include "cloth/state.glsl"
#include "cloth/lattice.glsl"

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

// One of the six points that share a drawn edge with a cell, in order round it; or the cell's own, for none.
int spoke(ivec2 cell, int k) {
    int turn = k < 3 ? k : k < 6 ? k - 3 : 0;
    ivec2 way = ivec2(turn < 2 ? 1 : 0, turn > 0 ? -1 : 0) * (k < 3 || k == 6 ? 1 : -1);
    ivec2 first = cell + min(way, 0);
    bool is_whole = turn == 1 ? square_is_whole(first) : !torn(first, turn == 0 ? TORN_RIGHT : TORN_DOWN);
    return index_of(is_whole && on_sheet(cell + way) ? cell + way : cell);
}

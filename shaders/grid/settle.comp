// Atomics hand out turns in any order. Ranking by index within each cell makes the order repeatable.
// A pass merges sorted runs of `run` points, `fan` runs at a time, so a crowded cell costs n log n.
#include "grid/scan.glsl"

layout(std430, binding = 0) writeonly restrict buffer Order { vec4 order[]; };
layout(std430, binding = 1) writeonly restrict buffer Merged { int merged[]; };
uniform isamplerBuffer keys, ids, starts;
uniform Constant is_first;  // Its runs are single points.
uniform int run, fan;

// How many of a sorted run come before `id`.
int count_below(int id, int first, int end) {
    int low = first;
    while (low < end) {
        int middle = (low + end) >> 1;
        if (texelFetch(ids, middle).x < id) low = middle + 1;
        else end = middle;
    }
    return low - first;
}

void main() {
    int i = invocation_index();
    if (i >= total) return;
    int key = texelFetch(keys, i).x, cell = texelFetch(starts, key).x,
        cell_end = texelFetch(starts, key + 1).x;
    if (!is_first && cell_end - cell <= run) return;  // An earlier pass finished it.
    int id = texelFetch(ids, i).x, width = run * fan;
    int first = cell + ((i - cell) & -width), end = min(first + width, cell_end), place = first;
    for (int k = first; k < end; k += run) {
        place += is_first ? int(texelFetch(ids, k).x < id) : count_below(id, k, min(k + run, end));
    }
    if (cell_end - cell <= width) order[place] = vec4(key, id, 0.0, 0.0);
    else merged[place] = id;
}

// For each part, the directions in which meshes touch it: the deepest find's, then that of the deepest that
// is unlike it, and so on. Each keeps its place from step to step, so its contact keeps its impulse.
#include "physics/narrow/mesh/finds.glsl"

void consider(vec4 way, vec4 point, vec4 found[FACETS], inout vec4 best, inout float least) {
    bool is_new = point.w < least;
    for (int k = 0; k < FACETS; k++) is_new = is_new && !is_along(way, found[k], SAME_FACET);
    best = is_new ? way : best;
    least = is_new ? point.w : least;
}

// Takes the one that is most like `was` out of those found. With no `was`, any will do.
vec4 take(inout vec4 found[FACETS], vec4 was) {
    vec4 taken = vec4(0.0);
    float likeness = was.w > 0.0 ? SAME_AS_BEFORE : -1.0;
    for (int k = 0; k < FACETS; k++) {
        bool is_better = found[k].w > 0.0 && (was.w == 0.0 || found[k].w == was.w)
            && dot(found[k].xyz, was.xyz) > likeness;
        taken = is_better ? found[k] : taken;
        likeness = is_better ? dot(found[k].xyz, was.xyz) : likeness;
    }
    for (int k = 0; k < FACETS; k++) found[k] = found[k] == taken ? vec4(0.0) : found[k];
    return taken;
}

void update(inout Point p) {
    vec4 found[FACETS], best = vec4(1.0);
    for (int k = 0; k < FACETS; k++) found[k] = vec4(0.0);
    for (int next = 0; next < FACETS && best.w > 0.0; next++) {
        float least = NO_POINT;
        best = vec4(0.0);
#define CONSIDER(way, point) consider(way, point, found, best, least)
        FOR_EACH_FIND(CONSIDER, p.index)
        for (int k = 0; k < FACETS; k++) found[k] = k == next ? best : found[k];
    }
    vec4 ways[FACETS] = vec4[](p.way0, p.way1, p.way2, p.way3, p.way4, p.way5);
    for (int k = 0; k < FACETS; k++) if (ways[k].w > 0.0) ways[k] = take(found, ways[k]);
    for (int k = 0; k < FACETS; k++) if (ways[k].w == 0.0) ways[k] = take(found, vec4(0.0));
    p.way0 = ways[0];
    p.way1 = ways[1];
    p.way2 = ways[2];
    p.way3 = ways[3];
    p.way4 = ways[4];
    p.way5 = ways[5];
}

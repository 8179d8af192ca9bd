// A patch of contact: a normal that runs from b to a, and the best four of the points that it is offered.
#include "physics/shapes/convex.glsl"

struct Patch {
    vec3 normal;
    float gap;  // Between the whole shapes, along the normal.
    float margin;
    float gap_penalty;  // A point at the margin loses to one that touches, however far out it lies.
    vec3 directions[2];
    vec4 points[4];  // From a's centre, and the gap there.
    vec4 scores;
    vec4 deepest;
};

Patch empty_patch(float margin, float size) {
    Patch region;
    region.margin = margin;
    region.gap_penalty = size / margin;
    region.scores = vec4(-1e30);
    region.deepest = vec4(NO_POINT);
    for (int k = 0; k < 4; k++) region.points[k] = vec4(0.0, 0.0, 0.0, NO_POINT);
    return region;
}

void aim(inout Patch region, Part a, vec3 normal) {
    vec3 side = unit(across(abs(dot(unit(a.axes[0]), normal)) < 0.8 ? a.axes[0] : a.axes[1], normal)),
         other = cross(normal, side);
    region.normal = normal;
    region.directions[0] = 0.8 * side + 0.6 * other;
    region.directions[1] = 0.8 * other - 0.6 * side;
}

// Keeps the furthest point in each of four directions, favouring those that touch.
void offer(inout Patch region, vec3 point, float gap, float handicap) {
    if (gap < region.deepest.w) region.deepest = vec4(point, gap);
    for (int k = 0; k < 4; k++) {
        float score = dot(point, region.directions[k & 1]) * (k < 2 ? 1.0 : -1.0) - 2.0 * gap
            - region.gap_penalty * max(gap, 0.0) - handicap;
        if (gap < region.margin && score > region.scores[k]) {
            region.scores[k] = score;
            region.points[k] = vec4(point, gap);
        }
    }
}

void offer(inout Patch region, vec3 point, float gap) { offer(region, point, gap, 0.0); }

// The deepest point of all may lie among the four; then it takes the place of the shallowest.
void keep_deepest(inout Patch region, float size) {
    vec4 gaps = vec4(region.points[0].w, region.points[1].w, region.points[2].w, region.points[3].w);
    bool missed =
        region.deepest.w < min(min(min(gaps.x, gaps.y), min(gaps.z, gaps.w)) - 1e-3 * size, region.margin);
    for (int k = 0; k < 4; k++) {
        bool replaced = missed && gaps[k] == max(max(gaps.x, gaps.y), max(gaps.z, gaps.w));
        if (replaced) region.points[k] = region.deepest;
        missed = missed && !replaced;
    }
}

// One point may be the furthest in several directions, and in 2D a point and the one behind it are the same.
void drop_repeats(inout Patch region, float size) {
    for (int i = 0; i < 4; i++) {
        region.points[i].xyz = confine(region.points[i].xyz);
        for (int j = 0; j < i; j++) {
            bool is_near = distance(region.points[i].xyz, region.points[j].xyz) <= 0.02 * size;
            if (is_near && region.points[j].w < NO_POINT) region.points[i].w = NO_POINT;
        }
    }
}

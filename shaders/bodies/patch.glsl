// A patch of contact: a normal that runs from b to a, and the best four of the points that it is offered.
#include "bodies/part.glsl"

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
    Patch touch;
    touch.margin = margin;
    touch.gap_penalty = size / margin;
    touch.scores = vec4(-1e30);
    touch.deepest = vec4(NO_POINT);
    for (int k = 0; k < 4; k++) touch.points[k] = vec4(0.0, 0.0, 0.0, NO_POINT);
    return touch;
}

void aim(inout Patch touch, Part a, vec3 normal) {
    vec3 side = unit(across(abs(dot(unit(a.axes[0]), normal)) < 0.8 ? a.axes[0] : a.axes[1], normal)),
         other = cross(normal, side);
    touch.normal = normal;
    touch.directions[0] = 0.8 * side + 0.6 * other;
    touch.directions[1] = 0.8 * other - 0.6 * side;
}

// Keeps the furthest point in each of four directions, favouring those that touch.
void offer(inout Patch touch, vec3 point, float gap, float handicap) {
    if (gap < touch.deepest.w) touch.deepest = vec4(point, gap);
    for (int k = 0; k < 4; k++) {
        float score = dot(point, touch.directions[k & 1]) * (k < 2 ? 1.0 : -1.0) - 2.0 * gap
            - touch.gap_penalty * max(gap, 0.0) - handicap;
        if (gap < touch.margin && score > touch.scores[k]) {
            touch.scores[k] = score;
            touch.points[k] = vec4(point, gap);
        }
    }
}

void offer(inout Patch touch, vec3 point, float gap) { offer(touch, point, gap, 0.0); }

// The deepest point of all may lie among the four; then it takes the place of the shallowest.
void keep_deepest(inout Patch touch, float size) {
    vec4 gaps = vec4(touch.points[0].w, touch.points[1].w, touch.points[2].w, touch.points[3].w);
    bool missed =
        touch.deepest.w < min(min(min(gaps.x, gaps.y), min(gaps.z, gaps.w)) - 1e-3 * size, touch.margin);
    for (int k = 0; k < 4; k++) {
        bool replaced = missed && gaps[k] == max(max(gaps.x, gaps.y), max(gaps.z, gaps.w));
        if (replaced) touch.points[k] = touch.deepest;
        missed = missed && !replaced;
    }
}

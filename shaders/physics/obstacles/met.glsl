// An obstacle as a point meets it. `ago` is always a share of the step, back from its end.
#include "physics/shapes/geometry.glsl"

struct Met {
    float gap;
    vec3 normal, stride;
    vec2 surface;  // Friction and bounce.
    float room;    // How far the point can be pushed and meet no other part of it, or -1 if unknown.
};

struct Path { vec3 start, end; float start_ago, end_ago, skin; };

const Met NOT_MET = Met(NEVER, vec3(0.0, 1.0, 0.0), vec3(0.0), vec2(0.0), -1.0);
const float HIT_SHARE = 0.9;  // Of the skin.

float gap_to_box(Box box, vec3 p) { return length(min(max(max(box.low - p, p - box.high), 0.0), 1e15)); }

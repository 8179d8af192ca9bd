// A sprite as a rectangle on the screen: all that is needed to draw it, whichever effect it came from.
#include "lib/camera.glsl"

struct Quad {
    bool visible;
    vec2 center, tail;  // Pixels. The tail is the way to the end of its streak.
    float depth, metres, radius, turn, softness, soft_edge, blur;
    vec4 light;
    vec4 page_corners;
    vec2 page_size;
    float between_pages;
    int picture;        // -1 for none.
};

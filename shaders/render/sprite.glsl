// What a sprite looks like, for every path that draws one.
#include "lib/camera.glsl"

uniform Points points;
uniform ivec2 span;
uniform PerPoint color;
uniform PerPoint size;
uniform PerPoint opacity;
uniform float brightness;
uniform float coverage;  // 1 hides what is behind, 0 only adds light.
uniform Constant as_quads;

// Points and splats stop growing at this radius, in pixels, as they near the camera.
const float LARGEST_POINT = 24.0;

struct Sprite {
    bool visible;
    vec2 center;   // Pixels.
    float depth;   // From -1 to 1.
    float radius;  // Pixels.
    vec4 light;    // Premultiplied.
};

Sprite sprite_of(int i) {
    Probe point = points_probe(i);
    vec4 clip = view_projection * vec4(point.position, 1.0);
    vec4 tint = color(point);
    float radius = 0.5 * size(point) * pixels_per_metre / clip.w;
    vec4 light = vec4(tint.rgb * brightness, coverage) * saturated(tint.a * opacity(point));
    bool visible = points_alive(i) && abs(clip.z) < clip.w && radius > 0.0;
    return Sprite(visible, to_pixels(clip), clip.z / clip.w, as_quads ? radius : min(radius, LARGEST_POINT), light);
}

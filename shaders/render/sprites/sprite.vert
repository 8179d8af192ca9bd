#include "render/sprites/quad_of_point.glsl"
#include "render/sprites/quad_corner.glsl"

uniform Channel index_at;
uniform Constant is_haze;
uniform float distortion;  // Metres.

void place_point(Sprite sprite) {
    bool is_speck = sprite.radius < 1.0;
    light = sprite.light * (is_speck ? speck_weight(sprite.radius, softness) : 1.0);
    segment = vec4(sprite.center, 0.0, 0.0);
    radius = is_speck ? 0.0 : sprite.radius;
    own_softness = softness;
    // GL drops a whole point once its middle leaves the view, so that is held inside the edge.
    vec2 held = clamp(sprite.center, vec2(0.01), vec2(frame_size) - 0.01);
    bool shows = sprite.visible && distance(held, sprite.center) <= radius + 0.01;
    gl_Position = shows ? from_pixels(is_speck ? floor(held) + 0.5 : held, sprite.depth) : NOWHERE;
    gl_PointSize = max(2.0 * radius, 1.0);
}

void main() {
    int index = index_at(as_quads ? gl_VertexID / 6 : gl_VertexID);
    if (as_quads) place_corner(quad_of(index), gl_VertexID % 6);
    else place_point(sprite_of(index));
    if (is_haze) {
        Probe point = points_probe(index);
        float pixels = distortion * pixels_per_metre / (has_perspective ? metres : 1.0);
        light = vec4(pixels * light.a, 200.0 * point.seed, point.age, 0.0);
    }
}

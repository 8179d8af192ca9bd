#include "render/sprites/sprite.glsl"
#include "render/sprites/footprint.glsl"
#include "render/sprites/turns_and_frames.glsl"
#include "render/sprites/quad.glsl"

uniform float stretch, soft_edge;

Quad quad_of(int i) {
    Sprite sprite = sprite_of(i);
    Probe point = points_probe(i);
    float radius = max(sprite.radius, 1.0);
    // A streak reaches back no further than the birth.
    float seconds = point.life > 0.0 ? min(stretch, point.age) : stretch;
    vec4 tail = view_projection * vec4(point.position - point.velocity * seconds, 1.0);
    Pages pages = pages_of(point);
    return Quad(sprite.visible, sprite.center, tail.w > 0.0 ? to_pixels(tail) - sprite.center : vec2(0.0),
                sprite.depth, sprite.metres, radius, textured ? turn_of(point) : 0.0, softness, soft_edge,
                sprite.blur, sprite.light * (sprite.radius * sprite.radius / (radius * radius)),
                vec4(pages.first, pages.second), pages.size, pages.between, textured ? 0 : -1);
}

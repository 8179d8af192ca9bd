#include "render/sprite.glsl"
#include "render/footprint.glsl"

uniform Channel index_at;
uniform PerPoint angle;
uniform float stretch;
uniform Constant textured;

flat out vec4 light;
flat out vec4 segment;  // The centre, and the way to the streak's tail, in pixels.
flat out float radius;  // 0 for a speck.
out vec2 uv;

void place_point(Sprite sprite) {
    bool is_speck = sprite.radius < 1.0;
    if (is_speck) light *= speck_weight(sprite.radius, softness);
    radius = is_speck ? 0.0 : sprite.radius;
    gl_Position = from_pixels(is_speck ? floor(sprite.center) + 0.5 : sprite.center, sprite.depth);
    gl_PointSize = max(2.0 * radius, 1.0);
}

void place_quad(Sprite sprite, Probe point) {
    radius = max(sprite.radius, 1.0);
    light *= sprite.radius * sprite.radius / (radius * radius);
    // A streak reaches back no further than the birth.
    float seconds = point.life > 0.0 ? min(stretch, point.age) : stretch;
    vec4 tail = view_projection * vec4(point.position - point.velocity * seconds, 1.0);
    segment.zw = tail.w > 0.0 ? to_pixels(tail) - sprite.center : vec2(0.0);
    float reach = length(segment.zw), turn = textured ? radians(angle(point)) : 0.0;
    vec2 along = reach > 0.01 ? -segment.zw / reach : vec2(cos(turn), sin(turn));
    vec2 corner = (uv * 2.0 - 1.0) * radius - vec2(reach * (1.0 - uv.x), 0.0);
    gl_Position =
        from_pixels(sprite.center + along * corner.x + vec2(-along.y, along.x) * corner.y, sprite.depth);
}

void main() {
    int index = index_at(as_quads ? gl_VertexID / 6 : gl_VertexID);
    Sprite sprite = sprite_of(index);
    light = sprite.light;
    segment = vec4(sprite.center, 0.0, 0.0);
    uv = quad_corner(gl_VertexID % 6);
    if (as_quads) place_quad(sprite, points_probe(index));
    else place_point(sprite);
    if (!sprite.visible) gl_Position = NOWHERE;
}

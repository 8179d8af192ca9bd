// What sprite.frag is given.
#include "render/sprites/quad.glsl"

flat out vec4 light;
flat out vec4 segment;  // The centre, and the way to the streak's tail, in pixels.
flat out float radius;  // 0 for a speck.
flat out float own_softness, metres, own_soft_edge, between_pages, blur;
flat out int picture_number;
out vec4 page_uvs;

void place_corner(Quad quad, int corner_number) {
    vec2 uv = quad_corner(corner_number);
    light = quad.light;
    segment = vec4(quad.center, quad.tail);
    radius = quad.radius;
    own_softness = quad.softness;
    metres = quad.metres;
    own_soft_edge = quad.soft_edge;
    between_pages = quad.between_pages;
    blur = quad.blur * quad.radius;
    picture_number = quad.picture;
    page_uvs = quad.page_corners + (uv * quad.page_size).xyxy;
    float reach = length(quad.tail);
    vec2 along = reach > 0.01 ? -quad.tail / reach : vec2(cos(quad.turn), sin(quad.turn));
    vec2 corner = (uv * 2.0 - 1.0) * radius - vec2(reach * (1.0 - uv.x), 0.0);
    vec2 pixel = quad.center + along * corner.x + vec2(-along.y, along.x) * corner.y;
    gl_Position = quad.visible ? from_pixels(pixel, quad.depth) : NOWHERE;
}

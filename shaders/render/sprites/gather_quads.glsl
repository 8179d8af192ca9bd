// Copies one drawing's sprites among those of others, to be sorted with them.
#include "render/sprites/quad_of_point.glsl"

uniform int picture_number;

void update(inout Point p) {
    Quad quad = quad_of(span.x + p.index - kernel_span.x);
    p.position = vec3(quad.center, quad.visible ? -quad.metres : 1e30);
    p.depth = quad.depth;
    p.light = quad.light;
    p.tail = quad.tail;
    p.radius = quad.radius;
    p.turn = quad.turn;
    p.page_corners = quad.page_corners;
    p.page_size = quad.page_size;
    p.between_pages = quad.between_pages;
    p.picture = float(picture_number);
    p.edges = vec3(quad.softness, quad.soft_edge, quad.blur);
}

#include "render/sprites/quad_corner.glsl"

uniform Points quads;
uniform Points order;
uniform vec2 shown_between;  // Metres. Something else is drawn between these and the rest.

void main() {
    int i = int(order_id(gl_VertexID / 6));
    vec3 place = quads_position(i), edges = quads_edges(i);
    bool visible = -place.z >= shown_between.x && -place.z < shown_between.y;
    Quad quad = Quad(visible, place.xy, quads_tail(i), quads_depth(i), -place.z, quads_radius(i),
                     quads_turn(i), edges.x, edges.y, edges.z, quads_light(i), quads_page_corners(i),
                     quads_page_size(i), quads_between_pages(i), int(quads_picture(i)));
    place_corner(quad, gl_VertexID % 6);
}

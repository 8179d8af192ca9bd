// A grid's sheet, in its place or enlarged until it covers the frame.
#include "lib/camera.glsl"

uniform vec3 sheet_center, sheet_origin;
uniform mat3 sheet_axes;  // With that origin, the frame that the grid lies in.
uniform vec2 sheet_size;
uniform Constant sheet_is_background;
out vec3 sheet_position;

const vec2 CORNERS[6] = vec2[](vec2(-1, -1), vec2(1, -1), vec2(1, 1), vec2(-1, -1), vec2(1, 1), vec2(-1, 1));

void main() {
    vec2 corner = CORNERS[gl_VertexID], frame = vec2(frame_size), room = sheet_size / frame;
    vec2 shown = sheet_is_background ? frame * min(room.x, room.y) : sheet_size;
    sheet_position = sheet_center + vec3(corner * shown / 2.0, 0.0);
    vec3 place = sheet_origin + sheet_axes * sheet_position;
    gl_Position = sheet_is_background ? vec4(corner, 0.0, 1.0) : view_projection * vec4(place, 1.0);
}

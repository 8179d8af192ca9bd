// A strip that faces the camera, from each particle back through its history.
#ifndef TINT
#define TINT(i) 1.0
#define SCALE(i) 1.0
#endif

#include "render/drawn_points.glsl"

uniform Points history;
uniform PerPoint color;
uniform PerPoint size;
uniform PerPoint opacity;
uniform int first, rows, newest;
uniform float since_newest, interval, brightness, width;

// Knot 0 is the particle. History from before its birth belongs to an earlier particle, so it stops there.
vec3 knot(int i, int k, int last) {
    k = min(k, last);
    return k <= 0 ? points_position(i) : history_position(((newest - k + 1 + rows) % rows) * points_count
        + i);
}

void place(inout Vertex v) {
    vec2 corner = quad_corner(v.index % 6);
    int segment = v.index / 6, i = first + segment / rows, k = segment % rows + int(corner.x);
    drawn_point = i;
    Probe point = points_probe(i);
    int last = min(int(floor((point.age - since_newest) / interval + 1e-3)) + 1, rows);
    vec3 here = knot(i, k, last),
         side = unit(cross(knot(i, k - 1, last) - knot(i, k + 1, last), toward_camera(here)));
    float left = 1.0
        - saturated(k == 0 ? 0.0 : (since_newest + float(k - 1) * interval) / (interval * float(rows - 1)));
    // Under a pixel or two wide it gets fainter instead of thinner, so it does not break up.
    float wanted = size(point) * SCALE(i) * width * (0.4 + 0.6 * left);
    float drawn = max(wanted, 2.0 * (view_projection * vec4(here, 1.0)).w / pixels_per_metre);
    v.position = points_alive(i) ? here + side * (corner.y - 0.5) * drawn : vec3(0.0);
    v.color = color(point) * TINT(i)
        * vec4(vec3(brightness), saturated(opacity(point)) * left * left * wanted / drawn);
    v.uv = corner;
}

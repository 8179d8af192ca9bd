#include "lib/camera.glsl"
#include "render/sprites/point_looks.glsl"

uniform mat4 shadow_view;
uniform float shadow_view_side, shadow_view_texel;  // Texels across it, and the metres of one where w is 1.
uniform Constant shadows_as_quads;  // A driver may draw no point wider than 64 texels.

out vec2 from_middle;  // Of a quad, in widths.

void main() {
    int i = span.x + (shadows_as_quads ? gl_VertexID / 6 : gl_VertexID);
    drawn_point = i;
    Probe point = points_probe(i);
    vec4 clip = shadow_view * vec4(point.position, 1.0);
    float texels = size(point) * own_scale(i) / (shadow_view_texel * clip.w);
    // A faint sprite, or one smaller than a texel, casts its shadow that share of the time.
    float share = opacity(point) * color(point).a * own_tint(i).a * min(texels * texels, 1.0);
    bool casts = points_alive(i) && random(0u, i, 0) < share && clip.w > 0.0;
    float width = max(0.8 * texels, 1.0);
    from_middle = shadows_as_quads ? quad_corner(gl_VertexID % 6) - 0.5 : vec2(0.0);
    clip.xy += from_middle * (2.0 * width * clip.w / shadow_view_side);
    gl_Position = casts ? clip : NOWHERE;
    gl_PointSize = width;
}

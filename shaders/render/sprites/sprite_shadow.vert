#include "render/sprites/sprite.glsl"

uniform Constant shadows_as_quads;  // A driver may draw no point wider than 64 texels.

out vec2 from_middle;  // Of a quad, in widths.

void main() {
    int i = span.x + (shadows_as_quads ? gl_VertexID / 6 : gl_VertexID);
    drawn_point = i;
    Probe point = points_probe(i);
    float texels = size(point) * own_scale(i) / shadow_texel, alpha = color(point).a * own_tint(i).a;
    // A faint sprite, or one smaller than a texel, casts its shadow that share of the time.
    bool casts = points_alive(i) && random(0u, i, 0) < opacity(point) * alpha * min(texels * texels, 1.0);
    float width = max(0.8 * texels, 1.0);
    from_middle = shadows_as_quads ? quad_corner(gl_VertexID % 6) - 0.5 : vec2(0.0);
    // The matrix scales metres to clip space, where the map is two wide.
    float clip_width = width * shadow_texel * length(transpose(shadow_matrix)[0].xyz);
    vec4 corner = vec4(from_middle * clip_width, 0.0, 0.0);
    gl_Position = casts ? shadow_matrix * vec4(point.position, 1.0) + corner : NOWHERE;
    gl_PointSize = width;
}

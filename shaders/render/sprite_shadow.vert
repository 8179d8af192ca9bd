#include "render/sprite.glsl"

void main() {
    int i = span.x + gl_VertexID;
    drawn_point = i;
    Probe point = points_probe(i);
    float texels = size(point) * own_scale(i) / shadow_texel, alpha = color(point).a * own_tint(i).a;
    // A faint sprite, or one smaller than a texel, casts its shadow that share of the time.
    bool casts = points_alive(i) && random(0u, i, 0) < opacity(point) * alpha * min(texels * texels, 1.0);
    gl_Position = casts ? shadow_matrix * vec4(point.position, 1.0) : NOWHERE;
    gl_PointSize = max(0.8 * texels, 1.0);
}

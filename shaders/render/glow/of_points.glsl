// A sprite gives off what it shows: its light times its area, which is π times a point light's intensity.
#include "render/sprites/point_looks.glsl"

uniform vec3 glow_tint;  // The mean of its texture or of its soft disc, over the disc that its size gives.

GlowEmitter glow_emitter(int k) {
    int i = drawn_point = span.x + k;
    Probe point = points_probe(i);
    vec4 tint = color(point) * own_tint(i);
    float radius = 0.5 * size(point) * own_scale(i);
    vec3 light = tint.rgb * glow_tint * brightness * saturated(tint.a * opacity(point));
    return GlowEmitter(point.position, points_alive(i) ? light * radius * radius : vec3(0.0), radius);
}

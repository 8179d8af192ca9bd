// The mesh holds only numbers: x is the strip, y the side, and z the point along it.
#include "ribbons/spline.glsl"
#include "ribbons/placing.glsl"

uniform PerPoint color;
uniform vec2 extent;
uniform mat3 axes;
uniform float shading;

void place(inout Vertex v) {
    ivec3 at = ivec3(v.position);
    int edge = 2 * at.x + at.y, last = (anchors - 1) * (subdivisions + 1);
    vec3 position = position_along(edge, at.z), rest = rest_along(edge, at.z),
         velocity = velocity_along(edge, at.z);
    v.position = shown(position);
    v.uv = ((rest - center) * axes).xy / extent + 0.5;
    // Formulas see the wall from -1 to 1, and a seed for each strip.
    v.color = color(
        Probe(vec3(v.uv * 2.0 - 1.0, 0.0), velocity, 0.0, random(0u, at.x, 0), float(at.z) / float(last)));
    float stirred = saturated((length(velocity) * 0.2 + distance(position, rest)) / extent.y * 14.0);
    v.color.rgb *= mix(1.0, mix(0.22, 2.2, stirred), shading) * (at.y == 0 ? 0.6 : 1.0);
    v.custom.xy = vec2(at.yz);
}

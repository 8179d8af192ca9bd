// Add by blending a pixel for each share. GL blends in the order drawn, so the sum is the same every time.
// A float loses small terms once it is large. So each is split into whole quanta, whose sum is exact, and a
// rest, which is rounded either way at random so that the rests' sum stays small.
#include "sums/shares.glsl"

uniform ivec2 sums_size;
flat out vec4 whole, rest;

void main() {
    Share share = share_of(gl_VertexID, gl_InstanceID);
    vec4 amount = share.value * quanta;
    whole = trunc(amount + sign(amount) * random(0u, gl_VertexID, gl_InstanceID));
    rest = amount - whole;
    vec2 pixel = vec2(point_texel(share.row, targetRowShift)) + 0.5;
    gl_Position = vec4(amount == vec4(0.0) ? vec2(9.0) : pixel / vec2(sums_size) * 2.0 - 1.0, 0.0, 1.0);
    gl_PointSize = 1.0;
}

#include "render/footprint.glsl"

uniform Constant textured;
uniform Constant as_quads;
uniform sampler2D picture;

flat in vec4 light;
flat in vec4 segment;
flat in float radius;
in vec2 uv;
out vec4 result;

void main() {
    vec2 offset = gl_FragCoord.xy - segment.xy;
    float behind =
        as_quads ? saturated(dot(offset, segment.zw) / max(dot(segment.zw, segment.zw), 1e-6)) : 0.0;
    // A streak dims toward its tail.
    float weight = footprint(offset - segment.zw * behind, radius, softness)
        * (1.0 - 0.9 * behind * saturated(length(segment.zw)));
    if (textured) result = light * texture(picture, uv);
    else result = light * (radius > 0.0 ? weight : 1.0);
}

// From the depth buffer to metres along the line of sight.
#include "lib/depth.glsl"

uniform sampler2D depth;

vec4 shade(vec2 uv) {
    float stored = texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r, near = camera_range.x,
        far = camera_range.y;
    float metres =
        has_perspective ? near * far / (near + (1.0 - stored) * (far - near)) : mix(near, far, stored);
    return vec4(stored < 1.0 ? metres : NOTHING_THERE);
}

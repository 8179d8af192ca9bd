// From the caller's depth buffer to ours. It is the inverse of distances.glsl.
#include "render/frame/callers_depth.glsl"

out vec4 result;

void main() {
    float metres = callers_metres(), near = camera_range.x, far = camera_range.y;
    if (metres >= far) discard;
    gl_FragDepth = (metres - near) / (far - near) * (has_perspective ? far / metres : 1.0);
    result = vec4(0.0);
}

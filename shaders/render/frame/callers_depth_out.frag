// From our solids' distances to the caller's depth buffer.
#include "render/frame/callers_depth.glsl"

uniform sampler2D solid_distances;

void main() {
    float metres = texelFetch(solid_distances, own_pixel(), 0).r;
    // The caller's own depths come back rounded, and must be left as they are.
    float near = camera_range.x, far = camera_range.y;
    float rounding = 1e-6 * (has_perspective ? metres * metres / near : far - near);
    if (metres >= NOTHING_THERE || metres + rounding >= callers_metres()) discard;
    gl_FragDepth = depth_terms.x + (has_perspective ? depth_terms.y / metres : depth_terms.y * metres);
}

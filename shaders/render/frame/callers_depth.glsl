// The depth buffer of the program that a scene is drawn in. render/callers_view.py explains the terms.
#include "lib/depth.glsl"

uniform sampler2D callers_depth;
uniform vec2 depth_terms;
in vec2 image_uv;

ivec2 own_pixel() { return ivec2(image_uv * vec2(frame_size)); }

// Along the line of sight to what the caller has drawn here.
float callers_metres() {
    float stored = texelFetch(callers_depth, own_pixel(), 0).r, rest = stored - depth_terms.x;
    float metres = has_perspective ? depth_terms.y / rest : rest / depth_terms.y;
    // A cleared buffer holds whichever of 0 and 1 is further.
    return stored > 0.0 && stored < 1.0 ? metres : NOTHING_THERE;
}

#include "render/liquid/common.glsl"
#include "render/liquid/in_disc.glsl"

uniform Constant from_sun;
uniform ivec2 target_size;
uniform sampler2D solid_distances;

void main() {
    float inward = max(inwardness(), 0.0), seen = 1.0;
#if !from_sun
    float solid = texel_of(solid_distances, ivec2(gl_FragCoord.xy / vec2(target_size) * vec2(frame_size))).r;
    seen = saturated(min(solid - metres, look.spacing) / (2.0 * look.spacing) + 0.5);
#endif
    result = paint * (inward * inward * seen);
}

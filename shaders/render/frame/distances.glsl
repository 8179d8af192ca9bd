// From the depth buffer to metres along the line of sight.
#include "lib/depth.glsl"

uniform sampler2D depth;
uniform Constant has_near_plane;

vec4 shade(vec2 uv) {
    return vec4(engine_metres(uv, texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r, has_near_plane));
}

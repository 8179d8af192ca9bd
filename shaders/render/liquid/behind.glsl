// The solids, with the liquid's shadow on them.
#include "render/liquid/common.glsl"
#include "lib/lighting.glsl"

uniform sampler2D solid_picture, solid_distances;
uniform Constant liquid_casts;
uniform sampler2D liquid_shade;

vec4 shade(vec2 uv) {
    vec4 picture = texelFetch(solid_picture, ivec2(gl_FragCoord.xy), 0);
#if liquid_casts
    float metres = texelFetch(solid_distances, ivec2(gl_FragCoord.xy), 0).r;
    vec3 place = scene_position(uv, min(metres, 1e6));
    vec3 normal = unit(cross(dFdx(place), dFdy(place)));
    vec2 at = (shadow_matrix * vec4(place, 1.0)).xy;
    float share = sun_share(place, normal);
    share *= float(metres < NOTHING_THERE) * (1.0 - smoothstep(0.9, 1.0, max(abs(at.x), abs(at.y))));
    picture.rgb *= mix(vec3(1.0), textureLod(liquid_shade, at * 0.5 + 0.5, 0.0).rgb, share);
#endif
    return picture;
}

// The surface's normal in the camera's axes. At a step, it goes by the side that is nearer in depth.
#include "render/liquid/common.glsl"

uniform sampler2D liquid_shape;

vec3 place_at(ivec2 pixel) {
    vec2 uv = (vec2(pixel) + 0.5) / vec2(textureSize(liquid_shape, 0));
    return view_position(uv, min(texel_of(liquid_shape, pixel).r, 1e9));
}

vec3 tangent(ivec2 pixel, ivec2 step, vec3 own) {
    vec3 before = own - place_at(pixel - step), after = place_at(pixel + step) - own;
    bool is_step = abs(before.z - after.z) > look.spacing;
    return unit(!is_step ? before + after : abs(before.z) < abs(after.z) ? before : after);
}

vec4 shade(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 own = place_at(pixel);
    int reach = max(int(0.35 * spacing_in(liquid_shape, -own.z)), 1);
    return vec4(unit(cross(tangent(pixel, ivec2(reach, 0), own), tangent(pixel, ivec2(0, reach), own))), 0.0);
}

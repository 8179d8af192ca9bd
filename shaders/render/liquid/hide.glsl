// Writes the depth at which the liquid has hidden what lies in it, for the blended things that follow.
#include "render/liquid/common.glsl"

uniform sampler2D liquid_shape, liquid_body;

vec4 shade(vec2 uv) {
    vec2 shape = texel_of(liquid_shape, ivec2(uv * vec2(textureSize(liquid_shape, 0)))).rg;
    vec4 body = textureLod(liquid_body, uv, 0.0);
    float sight = 1.0 / max(cloudiness() + min(body.r, min(body.g, body.b)) / max(body.a, 1e-9), 1e-9);
    if (shape.y < 0.5 || body.a < sight) discard;
    vec4 clip = view_projection * vec4(scene_position(uv, shape.x + sight), 1.0);
    gl_FragDepth = clip.z / clip.w * 0.5 + 0.5;
    return vec4(0.0);
}

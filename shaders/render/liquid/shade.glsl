// The share of each colour of sunlight that gets through. Where the liquid bulges it gathers light.
#include "lib/lighting/shadows.glsl"
#include "render/liquid/common.glsl"

uniform sampler2D body;

vec4 shade(vec2 uv) {
    float reach = 1.5 * look.spacing, span = reach / (shadow_texel * SUN_MAP_SIDE);
    vec4 own = textureLod(body, uv, 0.0), around = vec4(0.0);
    for (int k = 0; k < 6; k++) {
        float angle = float(k) * TAU / 6.0;
        around += textureLod(body, uv + span * vec2(cos(angle), sin(angle)), 0.0) / 6.0;
    }
    float bulge = 4.0 * (own.a - around.a) / (reach * reach);
    float throwing = min(own.a + look.spacing, 3.0 * look.spacing);
    float gathered = 1.0 / clamp(1.0 - 2.0 * (1.0 - 1.0 / look.refraction) * throwing * bulge, 0.7, 1.6);
    vec4 sum = mix(own, around, 0.5);
    float mirrored = 1.0 - 0.3 * saturated(sum.a / look.spacing);
    // Light comes from all round too, which softens what a beam alone would lose.
    return vec4(exp(-0.5 * (sum.rgb + cloudiness() * sum.a)) * gathered * mirrored, 1.0);
}

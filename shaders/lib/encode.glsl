// From linear light with its coverage, to what is stored.
#include "lib/paling.glsl"

// Premultiplied, to be blended in sRGB. That is then right over black, and for greys over white too.
vec4 as_srgb(vec3 light, float coverage, bool is_transparent) {
    vec3 on_black = to_srgb(paled(light));
    if (!is_transparent) return vec4(on_black, 1.0);
    vec3 showing = to_srgb(min(paled(light) + 1.0 - saturated(coverage), 1.0)) - on_black;
    float brightest = max(on_black.r, max(on_black.g, on_black.b));
    float alpha = max(1.0 - dot(showing, vec3(0.2126, 0.7152, 0.0722)), brightest);
    return vec4(on_black, coverage <= 0.0 ? brightest : saturated(alpha));
}

// The same curve, which goes on beyond white, and the true coverage. `to_linear` undoes it.
vec4 as_negative(vec3 light, float coverage) {
    vec3 curved = 1.055 * pow(max(light, 1e-9), vec3(1.0 / 2.4)) - 0.055;
    return vec4(mix(curved, light * 12.92, lessThan(light, vec3(0.0031308))), saturated(coverage));
}

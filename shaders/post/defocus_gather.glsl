// Takes light from each pixel whose circle covers this one. Or gives the size of the circles that do.
#include "lib/spiral.glsl"

uniform sampler2D picture, circles;
uniform float far_radius;
uniform int shrinking;
uniform Constant wants_color;

const int TAPS = wants_color ? 64 : 24;

vec4 shade(vec2 uv) {
    float own = texture(circles, uv).r, widest = max(1.25 * far_radius, -own), sizes = abs(own);
    vec2 pixel = 1.0 / (vec2(textureSize(circles, 0)) * float(shrinking));
    vec4 sum = texture(picture, uv);
    for (int k = 0; k < TAPS; k++) {
        vec2 offset = spiral_point(k, TAPS) * widest, at = uv + offset * pixel;
        float circle = textureLod(circles, at, 0.0).r;
        // What lies behind cannot spread over something sharper. A tap that does not reach counts as the
        // mean so far.
        float size = circle > own ? min(abs(circle), abs(own)) : abs(circle);
        float reaches = saturated((size - length(offset)) / float(shrinking) + 0.5), count = float(k + 1);
        if (wants_color) sum += mix(sum / count, textureLod(picture, at, 0.0), reaches);
        sizes += mix(sizes / count, size, reaches);
    }
    return (wants_color ? sum : vec4(sizes)) / float(TAPS + 1);
}

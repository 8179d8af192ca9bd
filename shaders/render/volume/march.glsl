// Gathers the light along each ray, as far as the first solid, and lays the volume's shadow on that.
#include "lib/depth.glsl"
#include "lib/lighting.glsl"
#include "render/volume/atlas.glsl"

uniform sampler2D lit;
uniform sampler2D solid_distances;
uniform Constant casts_shadow;
uniform int coarseness;  // Pixels of the frame to one of this picture.

vec4 shade(vec2 unused) {
    ivec2 pixel = min(ivec2(gl_FragCoord.xy) * coarseness, frame_size - 1);
    vec2 uv = (vec2(pixel) + 0.5) / vec2(frame_size);
    float solid = texelFetch(solid_distances, pixel, 0).r;
    vec3 start = scene_position(uv, 0.0), ahead = scene_position(uv, 1.0) - start;
    vec3 from = volume_point(start), way = volume_way(unit(ahead));
    vec2 span = min(volume_span(from, way), solid * length(ahead));
    // Each pixel starts at its own share of a stride, which hides the layers (Jimenez, 2014).
    float stride = cell_width();
    float offset = fract(52.98292 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
    vec3 light = vec3(0.0);
    float clear = 1.0;
    for (float at = span.x; at < span.y && clear > 0.004; at += stride) {
        float seen = min(stride, span.y - at);
        vec4 here = in_atlas(lit, from + way * (at + seen * (0.25 + 0.5 * offset)));
        float depth = max(here.a * seen, 1e-4), passed = exp(-depth);
        light += here.rgb * (clear * seen * (1.0 - passed) / depth);
        clear *= passed;
    }
    if (casts_shadow) {
        vec3 place = start + ahead * min(solid, 1e9), sun = way_to_sun();
        float share = sun_share(place, unit(vec3(0.0, 1.0, 0.0) + 0.3 * sun));  // Most solids are floors.
        clear *= 1.0 - share * (1.0 - exp(-depth_along(lit, place, sun, solid < 1e9 ? 1e9 : 0.0, 2.0)));
    }
    return vec4(light, 1.0 - clear);
}

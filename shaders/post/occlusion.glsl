// The share of the sky that nearby solids hide, from points round each pixel.
#include "lib/depth.glsl"
#include "lib/spiral.glsl"

uniform sampler2D depth;
uniform float radius;
uniform int shrinking;

const int TAPS = 12;

vec3 seen_at(ivec2 pixel) {
    float metres = min(texelFetch(depth, clamp(pixel, ivec2(0), frame_size - 1), 0).r, 1e8);
    return view_position((vec2(pixel) + 0.5) / vec2(frame_size), metres);
}

// From whichever neighbour lies on the same surface.
vec3 slope(ivec2 pixel, vec3 here, ivec2 way) {
    vec3 ahead = seen_at(pixel + way) - here, behind = here - seen_at(pixel - way);
    bool has_ahead = all(lessThan(pixel + way, frame_size)), has_behind = all(greaterThanEqual(pixel, way));
    return has_ahead && (!has_behind || abs(ahead.z) < abs(behind.z)) ? ahead : behind;
}

vec4 shade(vec2 uv) {
    ivec2 cell = ivec2(gl_FragCoord.xy), pixel = cell * shrinking;
    vec3 here = seen_at(pixel);
    vec3 normal = unit(cross(slope(pixel, here, ivec2(1, 0)), slope(pixel, here, ivec2(0, 1))));
    float reach =
        min(radius * pixels_per_metre / (has_perspective ? -here.z : 1.0), 0.25 * float(frame_size.y));
    // Each pixel of a 4×4 block turns the pattern its own way, and the blur takes the block's mean.
    float turn = TAU * float((5 * (cell.x & 3) + 7 * 4 * (cell.y & 3)) & 15) / 16.0, hidden = 0.0;
    mat2 turning = mat2(cos(turn), sin(turn), -sin(turn), cos(turn));
    for (int k = 0; k < TAPS; k++) {
        vec2 offset = turning * spiral_point(k, TAPS);
        ivec2 other = pixel + ivec2(round(offset * length(offset) * reach));
        vec3 way = seen_at(other) - here;
        // Where products are fused, the way from a pixel to itself is a rounding error that points anywhere.
        bool counts = other != pixel && other == clamp(other, ivec2(0), frame_size - 1);
        float rise = saturated((dot(unit(way), normal) - 0.1) / 0.9);
        hidden += counts ? rise * saturated(1.5 - dot(way, way) / (radius * radius)) : 0.0;
    }
    return vec4(here.z > -1e7 ? hidden / float(TAPS) : 0.0);
}

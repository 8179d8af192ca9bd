// Follows a ray through a picture of the scene, for what glass shows and what curved mirrors do.
#include "lib/depth.glsl"
#include "lib/dither.glsl"
#include "lib/spiral.glsl"

#if has_transmission || has_traced_reflections || hides_behind_liquids
uniform sampler2D seen_picture, seen_distances;

const int TRACE_STEPS = 32, TRACE_HALVINGS = 6;

struct Traced {
    vec2 uv;
    float metres;  // From the ray's start to what it met.
    float trust;   // 0 where the picture has no answer.
};

float metres_ahead(vec3 p) { return dot(camera_position - p, camera_axes[2]); }

float seen_distance(vec2 uv) {
    ivec2 pixel = clamp(ivec2(uv * vec2(frame_size)), ivec2(0), frame_size - 1);
    return texelFetch(seen_distances, pixel, 0).r;
}

// A place in the picture, with its depth and 1 each over w. All four change evenly along a line there.
vec4 screen_point(vec3 p) {
    vec4 clip = view_projection * vec4(p, 1.0);
    return vec4(0.5 * (clip.xy + clip.w), metres_ahead(p), 1.0) / clip.w;
}

// Above 0 where the ray is behind what the picture shows.
float gap_at(vec4 point) { return point.z / point.w - seen_distance(point.xy); }

// The first place where the ray passes through a surface, and not just behind a thing in front of it.
Traced traced_ray(vec3 start, vec3 way, bool is_wanted) {
    float nearing = -dot(way, camera_axes[2]), depth = metres_ahead(start);
    float reach = has_perspective ? camera_range.y : 4.0 * camera_range.z;
    if (has_perspective && nearing < 0.0) reach = min(reach, 0.95 * depth / -nearing);
    vec4 first = screen_point(start), stride = screen_point(start + way * reach) - first;
    vec2 room = mix(first.xy, 1.0 - first.xy, step(0.0, stride.xy)) / max(abs(stride.xy), 1e-9);
    float inside = saturated(min(room.x, room.y)), before = 0.0, dither = dither_at(gl_FragCoord.xy);
    bool was_behind = false, is_met = false;
    vec4 point = first;
    stride *= inside;
    for (int k = is_wanted ? 1 : TRACE_STEPS + 1; k <= TRACE_STEPS && !is_met; k++) {
        // The steps are shortest at the start, where things touch.
        float share = k < TRACE_STEPS ? (float(k) + 0.5 * dither) / float(TRACE_STEPS) : 1.0;
        share *= 0.25 + 0.75 * share;
        point = first + stride * share;
        bool is_behind = gap_at(point) > 0.002 * depth;
        vec2 span = vec2(before, share);
        for (int n = is_behind && !was_behind ? 0 : TRACE_HALVINGS; n < TRACE_HALVINGS; n++) {
            float middle = 0.5 * (span.x + span.y);
            span =
                gap_at(first + stride * middle) > 0.002 * depth ? vec2(span.x, middle) : vec2(middle, span.y);
        }
        vec4 near = first + stride * span.x;
        point = first + stride * span.y;
        float slack = 0.02 * point.z / point.w + abs(point.z / point.w - near.z / near.w);
        is_met = is_behind && !was_behind && gap_at(point) < slack;
        was_behind = is_behind;
        before = share;
    }
    // One that ends in the picture, with nothing in the way, has reached the backdrop.
    bool is_free = !is_met && is_wanted && inside >= 1.0 && nearing > 0.0 && !was_behind;
    vec2 edge = min(point.xy, 1.0 - point.xy) / clamp(min(first.xy, 1.0 - first.xy), 1e-4, 0.04);
    float metres = is_met ? distance(scene_position(point.xy, point.z / point.w), start) : reach;
    return Traced(point.xy, metres, is_met || is_free ? saturated(min(edge.x, edge.y)) : 0.0);
}

// The picture, blurred over a disc of so many pixels' radius.
vec4 seen_blurred(vec2 uv, float radius) {
    const int TAPS = 8;
    mat2 turn = dither_turn(dither_at(gl_FragCoord.xy));
    vec4 sum = vec4(0.0);
    int taps = radius > 0.5 ? TAPS : 1;
    for (int k = 0; k < taps; k++) {
        vec2 offset = turn * spiral_point(k, TAPS) * radius / vec2(frame_size);
        sum += textureLod(seen_picture, uv + offset, log2(max(0.8 * radius, 1.0)));
    }
    return sum / float(taps);
}

// What a cone of rays with that half angle gathers, `metres` on from a surface at `depth`.
vec4 seen_by_cone(vec2 uv, float angle, float metres, float depth) {
    float pixels =
        pixels_per_metre * (has_perspective ? metres / (depth + metres) : min(metres, camera_range.z));
    return seen_blurred(uv, min(angle * pixels, 0.25 * float(frame_size.y)));
}
#endif

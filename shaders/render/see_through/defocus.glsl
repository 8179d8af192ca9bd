// The see-through layers as a lens blurs them, each pixel by the distance of its nearest layer.
#include "lib/depth.glsl"
#include "lib/spiral.glsl"
#include "render/thin_lens.glsl"

uniform sampler2D layer_depths;
uniform vec2 lens;  // The distance in focus, and the radius in pixels of what lies very far behind it.

// The radius of the nearest layer's blur, in pixels. It is below 0 where there is no layer.
float circle_at(vec2 place) {
    float stored = texelFetch(layer_depths, clamp(ivec2(place), ivec2(0), frame_size - 1), 0).r;
    float metres = engine_metres(place / vec2(frame_size), stored, false);
    return stored < 1.0 ? abs(engine_confusion(lens, metres)) : -1.0;
}

vec4 defocused(vec4 sharp) {
    // Beside a layer, the blur is that of the widest circle that reaches this far.
    float radius = circle_at(gl_FragCoord.xy);
    for (int k = radius < 0.0 ? 0 : 32; k < 32; k++) {
        vec2 offset = spiral_point(k, 32) * lens.y;
        float other = circle_at(gl_FragCoord.xy + offset);
        radius = other > length(offset) ? max(radius, other) : radius;
    }
    if (radius < 0.5) return sharp;
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 48; k++) {
        vec2 place = gl_FragCoord.xy + spiral_point(k, 48) * radius;
        sum += texelFetch(sampled, clamp(ivec2(place), ivec2(0), frame_size - 1), k % sample_count);
    }
    return mix(sharp, sum / 48.0, smoothstep(0.5, 1.5, radius));
}

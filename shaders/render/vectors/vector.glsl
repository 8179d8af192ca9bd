#include "lib/camera.glsl"

uniform Points points;
uniform Channel vector_at;
uniform int stride;
uniform float scale;
uniform Constant by_magnitude;
uniform vec2 magnitudes;
uniform vec3 magnitude_colors[5];

struct Arrow {
    bool visible;
    vec4 tail, tip;  // Clip space.
    vec3 color;
};

vec3 magnitude_color(float magnitude) {
    float u = 4.0 * (magnitude - magnitudes.x) / max(magnitudes.y - magnitudes.x, 1e-20);
    vec3 color = magnitude_colors[0];
    for (int k = 1; k < 5; k++) color = mix(color, magnitude_colors[k], saturated(u - float(k - 1)));
    return color;
}

Arrow arrow_of(int n) {
    // One point from each run of `stride`, picked at random so that grids do not thin into stripes.
    int i = min(n * stride + int(random(0u, n, 0) * float(stride)), points_count - 1);
    vec3 position = points_position(i), v = finite_or_zero(vector_at(i));
    // The tip is found in world space and only then projected, so perspective shortens it rightly.
    return Arrow(points_alive(i) && dot(v, v) > 0.0,
                 view_projection * vec4(position, 1.0), view_projection * vec4(position + scale * v, 1.0),
                 by_magnitude ? magnitude_color(length(v)) : abs(unit(v)));
}

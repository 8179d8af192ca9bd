#include "lib/paling.glsl"

uniform sampler2D picture, entries;
uniform ivec2 sizes;      // Of the curves and of the cube; 0 for none.
uniform vec3 domains[4];  // The lowest and highest inputs of each.
uniform float strength;

vec3 entry(int k) { return texelFetch(entries, ivec2(k & 1023, k >> 10), 0).rgb; }

vec3 place_in(int table, vec3 color) {
    vec3 low = domains[2 * table], high = domains[2 * table + 1];
    return clamp((color - low) / (high - low), 0.0, 1.0) * float(sizes[table] - 1);
}

vec3 through_curves(vec3 color) {
    vec3 place = place_in(0, color);
    ivec3 low = min(ivec3(place), sizes.x - 2);
    for (int k = 0; k < 3; k++)
        color[k] = mix(entry(low[k])[k], entry(low[k] + 1)[k], place[k] - float(low[k]));
    return color;
}

// Tetrahedral interpolation: across the cell, one axis at a time, the furthest along first. It keeps greys
// grey.
vec3 through_cube(vec3 color) {
    vec3 place = place_in(1, color);
    ivec3 low = min(ivec3(place), sizes.y - 2), strides = ivec3(1, sizes.y, sizes.y * sizes.y);
    vec3 u = place - vec3(low);
    int first = u.r >= u.g && u.r >= u.b ? 0 : u.g >= u.b ? 1 : 2;
    int last = u.b <= u.g && u.b <= u.r ? 2 : u.g <= u.r ? 1 : 0, second = 3 - first - last;
    int start = sizes.x + low.r + low.g * strides.g + low.b * strides.b;
    int end = start + 1 + strides.g + strides.b;
    return entry(start) * (1.0 - u[first]) + entry(start + strides[first]) * (u[first] - u[second])
        + entry(end - strides[last]) * (u[second] - u[last]) + entry(end) * u[last];
}

vec4 shade(vec2 uv) {
    vec4 light = texelFetch(picture, ivec2(gl_FragCoord.xy), 0);
    float cover = saturated(max(light.a, max(light.r, max(light.g, light.b))));
    vec3 color = to_srgb(paled(clamp(light.rgb, 0.0, 6e4) / max(cover, 1e-6))), graded = color;
    if (sizes.x > 0) graded = through_curves(graded);
    if (sizes.y > 0) graded = through_cube(graded);
    return vec4(to_linear(mix(color, graded, strength)) * cover, light.a);
}

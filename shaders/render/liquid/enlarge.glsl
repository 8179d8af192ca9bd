// A liquid's small pictures, as a pixel of the frame sees them.
#include "render/liquid/common.glsl"

uniform sampler2D liquid_shape, liquid_normals, liquid_paint, liquid_body, solid_distances;

struct Surface { float metres, coverage; vec3 normal; vec4 paint; };

// Blends the four nearest pixels of the small pictures, but not those that lie well behind the nearest.
Surface surface_at(vec2 uv) {
    vec2 place = uv * vec2(textureSize(liquid_shape, 0)) - 0.5, shares = fract(place);
    ivec2 corner = ivec2(floor(place));
    vec2 shapes[4];
    for (int k = 0; k < 4; k++) shapes[k] = texel_of(liquid_shape, corner + ivec2(k & 1, k >> 1)).rg;
    float front = min(min(shapes[0].x, shapes[1].x), min(shapes[2].x, shapes[3].x)), total = 1e-9;
    Surface sum = Surface(0.0, 0.0, vec3(0.0), vec4(0.0));
    for (int k = front < NOTHING_THERE ? 0 : 4; k < 4; k++) {
        ivec2 side = ivec2(k & 1, k >> 1);
        vec2 nearness = mix(1.0 - shares, shares, vec2(side)) + 1e-4;
        float weight = nearness.x * nearness.y;
        sum.coverage += shapes[k].y * weight;
        weight *= float(shapes[k].x < front + 4.0 * look.spacing);
        sum.metres += min(shapes[k].x, 1e9) * weight;
        sum.normal += texel_of(liquid_normals, corner + side).xyz * weight;
        sum.paint += texel_of(liquid_paint, corner + side) * weight;
        total += weight;
    }
    return Surface(sum.metres / total, sum.coverage, unit(sum.normal), sum.paint / total);
}

// Of the four nearest pixels, those that saw another solid count for little.
vec4 body_at(vec2 uv, float front) {
    vec2 size = vec2(textureSize(liquid_body, 0)), place = uv * size - 0.5, shares = fract(place);
    float far = front + 4.0 * look.clarity, total = 1e-30;
    float own = min(texel_of(solid_distances, ivec2(uv * vec2(frame_size))).r, far);
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 4; k++) {
        vec2 side = vec2(k & 1, k >> 1), other = floor(place) + side;
        vec2 nearness = mix(1.0 - shares, shares, side) + 1e-3;
        float there = min(texel_of(solid_distances, ivec2((other + 0.5) / size * vec2(frame_size))).r, far);
        float apart = (there - own) / (2.0 * look.spacing);
        float weight = nearness.x * nearness.y / (1.0 + apart * apart);
        sum += texel_of(liquid_body, ivec2(other)) * weight;
        total += weight;
    }
    return sum / total;
}

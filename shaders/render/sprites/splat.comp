#define SPLATTING
#include "render/sprites/sprite.glsl"
#include "render/sprites/footprint.glsl"
#include "render/sprites/splats.glsl"

#include "engine/groups.glsl"
layout(std430, binding = 0) restrict buffer Sums { uint sums[]; };

uniform Constant has_solids;
uniform sampler2D solid_depth;

void main() {
    int index = span.x + invocation_index();
    Sprite sprite = sprite_of(min(index, span.y - 1));
    bool is_speck = sprite.radius < 1.0;
    float reach = is_speck ? 0.0 : sprite.radius - 0.5;
    vec2 first = max(floor(sprite.center - reach), 0.0),
         last = min(floor(sprite.center + reach), vec2(frame_size - 1));
    int width = frame_size.x;
    float soft = softness;
    if (index >= span.y || !sprite.visible || !all(lessThanEqual(first, last))) return;
    // Rounding at random keeps the sum of very faint sprites right.
    float rounding = fract(float(index & 0xFFFF) * 0.618034);
    vec2 pixel = first;
    do {
        float weight = is_speck ? speck_weight(sprite.radius, soft)
                                : footprint(pixel + 0.5 - sprite.center, sprite.radius, soft);
        bool hidden = has_solids && sprite.depth * 0.5 + 0.5 > texelFetch(solid_depth, ivec2(pixel), 0).r;
        if (weight > 0.0 && !hidden) {
            ivec3 amount = ivec3(min(sprite.light.rgb * weight, 6e4) * SPLAT_UNIT + rounding);
            int at = (int(pixel.y) * width + int(pixel.x)) * 4;
            atomicAdd(sums[at], uint(amount.r));
            atomicAdd(sums[at + 1], uint(amount.g));
            atomicAdd(sums[at + 2], uint(amount.b));
        }
        pixel = pixel.x < last.x ? pixel + vec2(1.0, 0.0) : vec2(first.x, pixel.y + 1.0);
    } while (pixel.y <= last.y);
}

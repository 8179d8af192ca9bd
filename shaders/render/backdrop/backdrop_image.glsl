#include "lib/camera.glsl"
#include "lib/spiral.glsl"

uniform sampler2D picture;
uniform float blur;

const int TAPS = 24;

vec4 shade(vec2 uv) {
    vec2 size = vec2(textureSize(picture, 0)), room = size / vec2(frame_size);
    float texels = min(room.x, room.y), reach = 0.1 * blur * texels * float(frame_size.y);
    float detail = log2(max(max(texels, 0.4 * reach), 1.0));
    vec2 edge = min(0.5 * exp2(ceil(detail)) / size, 0.5), at = 0.5 + (uv - 0.5) * texels / room;
    vec4 sum = vec4(0.0);
    int taps = blur > 0.0 ? TAPS : 1;
    for (int k = 0; k < taps; k++) {
        vec2 offset = spiral_point(k, TAPS) * reach / size;
        sum += textureLod(picture, clamp(at + offset, edge, 1.0 - edge), detail);
    }
    return sum / float(taps);
}

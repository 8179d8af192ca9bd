#include "lib/depth.glsl"

uniform sampler2D picture;
uniform sampler2D depth;

vec4 shade(vec2 uv) {
    float metres = texture(depth, uv).r;
    if (metres >= NOTHING_THERE) return texture(picture, uv) + vec4(0.2 * abs(view_direction(uv)), 0.0);
    float rings = 0.5 + 0.5 * sin(length(scene_position(uv, min(metres, 12.0))));
    float nearness = -camera_range.z / view_position(uv, metres).z;
    return vec4(texture(picture, uv).rgb * rings * min(nearness, 1.0), 1.0);
}

#include "render/sprites/footprint.glsl"

uniform Constant as_quads;
uniform Constant is_haze;
uniform Constant has_flipbook;
uniform Constant has_soft_edges;
uniform Channel sprite_picture;
uniform sampler2D solid_distances;

flat in vec4 light;
flat in vec4 segment;
flat in float radius;
flat in float own_softness, metres, own_soft_edge, between_pages, blur;
flat in int picture_number;
in vec4 page_uvs;
out vec4 result;

// The light holds the bend in pixels, the sprite's own place in the noise, and its age.
vec4 bend(vec2 offset) {
    vec3 at = vec3(3.0 * offset / radius + light.y, 3.0 * light.z);
    return vec4(light.x * vec2(value_noise(at), value_noise(at + 17.3)), 0.0, 0.0);
}

void main() {
    vec2 offset = gl_FragCoord.xy - segment.xy;
    float behind =
        as_quads ? saturated(dot(offset, segment.zw) / max(dot(segment.zw, segment.zw), 1e-6)) : 0.0;
    // A streak dims toward its tail.
    vec4 shape = vec4(footprint(offset - segment.zw * behind, radius, own_softness)
                      * (1.0 - 0.9 * behind * saturated(length(segment.zw))));
    if (as_quads && PICTURE_COUNT > 0) {
        vec4 slopes = vec4(dFdx(page_uvs.xy), dFdy(page_uvs.xy)) * max(blur, 1.0);
        vec4 texel = sprite_picture(picture_number, page_uvs.xy, slopes);
        if (has_flipbook)
            texel = mix(texel, sprite_picture(picture_number, page_uvs.zw, slopes), between_pages);
        shape = picture_number < 0 ? shape : texel;
    }
    if (has_soft_edges) {
        float gap = texelFetch(solid_distances, ivec2(gl_FragCoord.xy), 0).r - metres;
        shape *= own_soft_edge > 0.0 ? smoothstep(0.0, 1.0, min(gap, own_soft_edge) / own_soft_edge) : 1.0;
    }
    if (is_haze) result = bend(offset) * shape.a;
    else result = light * (radius > 0.0 ? shape : vec4(1.0));
}

// Follows light on from a liquid's surface, through the picture of the solids.
#include "render/liquid/enlarge.glsl"
#include "lib/lighting.glsl"

uniform sampler2D liquid_behind;

const int MIRROR_STEPS = 10;

// Where a ray that is bent at the surface comes out. It goes straight if a solid in front would hide that.
vec2 refracted(vec2 uv, vec3 place, vec3 eye, vec3 normal, Surface surface, float thickness) {
    vec3 bend = refract(-eye, normal, 1.0 / look.refraction) + eye;
    vec4 clip = view_projection * vec4(place + bend * min(thickness + look.spacing, 5.0 * look.spacing), 1.0);
    vec2 bent = clamp(clip.xy / clip.w * 0.5 + 0.5, 0.0, 1.0);
    return texel_of(solid_distances, ivec2(bent * vec2(frame_size))).r < surface.metres ? uv : bent;
}

// The first solid along the way that is in the picture, or else the sky.
vec3 mirrored(vec3 place, vec3 way) {
#if has_panorama
    vec3 light = panorama_brightness * panorama_reflection(way, look.roughness, 0.01);
#else
    // A plain sky would show no shape, so it is brighter round the sun.
    float toward = saturated(dot(way, way_to_sun()));
    vec3 light = sky(way) * (1.0 + 3.0 * pow(toward, 6.0));
#endif
    float stride = 0.5 * look.spacing, along = 0.0;
    for (int k = 0; k < MIRROR_STEPS; k++, stride *= 1.35) {
        vec3 there = place + way * (along += stride);
        vec4 clip = view_projection * vec4(there, 1.0);
        vec2 uv = clip.xy / clip.w * 0.5 + 0.5;
        float solid = texel_of(solid_distances, ivec2(uv * vec2(frame_size))).r;
        float within = dot(camera_position - there, camera_axes[2]) - solid;
        float fading = float(k * k) / float(MIRROR_STEPS * MIRROR_STEPS);
        if (within > 0.0 && within < 1.5 * stride && clip.w > 0.0 && uv == clamp(uv, 0.0, 1.0))
            return mix(textureLod(liquid_behind, uv, 0.0).rgb, light, fading);
    }
    return light;
}

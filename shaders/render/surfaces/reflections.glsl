// What a lobe mirrors: a flat mirror's own picture, else what a ray finds in the frame, else the
// surroundings.
#include "lib/depth.glsl"
#include "lib/lighting.glsl"
#include "render/surfaces/tracing.glsl"

#if has_mirrors
// Side by side, each mirror's view. Above that, the distance to what it shows and 1, both times its alpha.
uniform sampler2D mirror_pictures;
uniform vec4 mirror_planes[2];

const int MIRROR_TAPS = 12;

vec4 mirror_texel(float number, float row, vec2 uv, float level) {
    vec2 tiles = vec2(textureSize(mirror_pictures, 0)) / vec2(frame_size);
    vec2 edge = min(exp2(level) / vec2(frame_size), 0.5);
    return textureLod(mirror_pictures, (clamp(uv, edge, 1.0 - edge) + vec2(number, row)) / tiles, level);
}

vec2 screen_uv(vec3 p) {
    vec4 clip = view_projection * vec4(p, 1.0);
    return 0.5 * clip.xy / clip.w + 0.5;
}

// A rough mirror blurs a thing by how far behind the glass its image lies, and most along the plane of the
// view.
vec4 seen_in_mirror(float number, vec3 flat_normal, SurfaceLayers s, SpecularLobe lobe) {
    vec2 uv = gl_FragCoord.xy / vec2(frame_size);
    float depth = dot(camera_position - s.position, camera_axes[2]),
        angle = 2.0 * lobe.roughness * lobe.roughness;
    float widest = angle * pixels_per_metre * (has_perspective ? 0.25 : 0.3 * camera_range.z);
    vec4 found = 4.0 * mirror_texel(number, 1.0, uv, log2(max(0.25 * widest, 1.0)))
        + mirror_texel(number, 1.0, uv, log2(max(widest, 1.0)));
    float behind = found.a > 1e-3 ? max(found.r / found.a - depth, 0.0) : 0.3 * depth;
    vec3 tilted = reflect(reflect(-s.eye, lobe.normal), flat_normal);
    uv += screen_uv(s.position + tilted * behind) - screen_uv(s.position - s.eye * behind);
    float radius = angle * pixels_per_metre * behind / (has_perspective ? depth + behind : 1.0);
    vec2 along = unit((flat_normal * camera_axes).xy + vec2(0.0, 1e-6));
    float narrowing = max(lobe.facing, 0.2), level = log2(max(0.7 * radius * sqrt(narrowing), 1.0));
    mat2 spread = mat2(along, vec2(-along.y, along.x) * narrowing) * dither_turn(shadow_dither) * radius;
    vec4 sum = vec4(0.0);
    int taps = radius > 0.5 ? MIRROR_TAPS : 1;
    for (int k = 0; k < taps; k++)
        sum +=
            mirror_texel(number, 0.0, uv + spread * spiral_point(k, MIRROR_TAPS) / vec2(frame_size), level);
    return sum / float(taps);
}
#endif

// Beyond this roughness a surface mirrors only the surroundings. As in render/passes/reflections.py.
const float ROUGHEST_MIRROR = 0.6;

// `fill` is as for `sky_mirrored`. `spread` is the angle that a pixel covers.
vec3 mirrored_by(SpecularLobe lobe, SurfaceLayers s, float spread, float fill) {
    vec3 way = lobe_axis(lobe, s.eye);
    // A normal map may turn the way into the surface.
    if (has_normal_map != 0 || has_clearcoat_normals != 0)
        way = unit(way - s.geometric_normal * min(dot(way, s.geometric_normal), 0.0));
    float gloss = 1.0 - smoothstep(0.6 * ROUGHEST_MIRROR, ROUGHEST_MIRROR, lobe.roughness);
    vec4 ground = vec4(0.0), seen = vec4(0.0);
    if (is_ground == 0 && (shows_surroundings != 0 || has_bounce != 0))
        ground = ground_along(s.position, way, lobe.roughness, spread, shows_surroundings != 0);
    else if (is_ground == 0 && is_glossy != 0) ground = ground_below(way, lobe.roughness);
    vec3 around = ground.rgb + (1.0 - ground.a) * sky_mirrored(way, lobe.roughness, spread, fill);
    // The sky is not a light, so it shows only where it can be made out, or in what has no other colour.
    if (has_panorama == 0) around *= max(gloss, fill);
    bool is_flat = false;
#if has_mirrors
    for (int k = 0; k < 2 && !is_flat; k++) {
        vec4 plane = mirror_planes[k];
        is_flat = abs(dot(plane, vec4(s.position, 1.0))) < 1e-3 * camera_range.z
            && dot(plane.xyz, s.geometric_normal) > 0.999;
        for (bool is_due = is_flat; is_due; is_due = false)
            seen = seen_in_mirror(float(k), plane.xyz, s, lobe);
    }
#endif
#if has_traced_reflections
    vec3 start = s.position + s.geometric_normal * (0.002 * camera_range.z);
    Traced traced = traced_ray(start, way, gloss > 0.0 && !is_flat);
    float angle = 1.6 * lobe.roughness * lobe.roughness + 0.25 * spread;
    if (traced.trust > 0.0 && seen_distance(traced.uv) < NOTHING_THERE)
        seen = traced.trust * seen_by_cone(traced.uv, angle, traced.metres, metres_ahead(start));
#endif
    return around * (1.0 - gloss * saturated(seen.a)) + gloss * seen.rgb;
}

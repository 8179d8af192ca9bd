// What shows through glass. A thin wall only blurs it; a solid bends it at both faces (after Wyman, 2005).
#include "lib/lighting.glsl"
#include "render/surfaces/tracing.glsl"
#include "render/surfaces/glass_types.glsl"

#if has_transmission
// Half the angle that rough glass spreads a ray over. With an index of 1 it spreads none.
float blur_angle(float roughness) { return 1.2 * roughness * roughness * min(material_ior - 1.0, 1.0); }

vec4 through_wall(vec3 p, float roughness) {
    vec2 uv = gl_FragCoord.xy / vec2(frame_size);
    float depth = metres_ahead(p), angle = 2.0 * blur_angle(roughness);
    // The blur is as wide as for the backdrop, or else as for the nearest thing that such a blur takes in.
    float behind = seen_distance(uv);
    for (int k = angle > 0.0 ? 0 : 6; k < 6; k++) {
        float other = seen_distance(uv + spiral_point(k, 6) * angle * 0.2);
        behind = other > depth ? min(behind, other) : behind;
    }
    return seen_by_cone(uv, angle, clamp(behind - depth, 0.0, camera_range.y), depth);
}
#endif

#if has_volume
uniform sampler2D glass_backs;  // See back.frag. The distance is 0 where there is none.

// Between pixels, if all four round the place are of one smooth face.
vec4 back_face_at(vec3 p) {
    vec2 place = screen_point(p).xy * vec2(frame_size) - 0.5, share = fract(place);
    vec4 corners[4];
    for (int k = 0; k < 4; k++)
        corners[k] = texelFetch(glass_backs, clamp(ivec2(floor(place)) + ivec2(k & 1, k >> 1), ivec2(0),
                                                   frame_size - 1), 0);
    bool is_smooth = min(dot(corners[0].xyz, corners[3].xyz), dot(corners[1].xyz, corners[2].xyz)) > 0.8;
    share = is_smooth ? share : step(0.5, share);
    vec4 back = mix(mix(corners[0], corners[1], share.x), mix(corners[2], corners[3], share.x), share.y);
    return vec4(unit(back.xyz), back.w);
}

// The outward normal where a ray inside leaves, and how far off that is. It halves its way to the place where
// the ray passes behind the back faces, or out of their outline. With none it is in a slab of that
// `thickness`.
vec4 way_out(vec3 p, vec3 way, vec3 normal, float thickness) {
    vec4 found = back_face_at(p);
    if (found.w <= 0.0) return vec4(-normal, thickness);
    vec2 span = vec2(0.0, 3.0 * max(found.w - metres_ahead(p), 0.25 * thickness));
    bool is_bounded = false;
    for (int k = 0; k < 11; k++) {
        float along = is_bounded ? 0.5 * (span.x + span.y) : span.y;
        vec4 back = back_face_at(p + way * along);
        bool is_inside = back.w > metres_ahead(p + way * along);
        found = is_inside || (back.w > 0.0 && span.x == 0.0) ? back : found;
        span = !is_inside ? vec2(span.x, along) : is_bounded ? vec2(along, span.y) : vec2(along, 2.0 * along);
        is_bounded = is_bounded || !is_inside;
    }
    return vec4(dot(found.xyz, way) > 0.0 ? found.xyz : unit(across(found.xyz, way) + 0.3 * way), span.x);
}

// Fresnel's reflectance from inside, at that angle to the normal.
float inner_reflectance(float angle) {
    float sine = material_ior * sin(clamp(abs(angle), 0.0, 0.5 * PI));
    vec2 cosines = vec2(cos(min(abs(angle), 1.57)), sqrt(max(1.0 - sine * sine, 0.0)));
    vec2 parts = (material_ior * cosines - cosines.yx) / (material_ior * cosines + cosines.yx);
    return 0.5 * dot(parts, parts);
}

// Some facets of a rough face are steep enough to reflect everything.
float inner_reflectance(float cosine, float roughness) {
    float angle = acos(saturated(cosine)), tilt = 1.5 * roughness * roughness;
    return 0.5 * inner_reflectance(angle)
        + 0.25 * (inner_reflectance(angle - tilt) + inner_reflectance(angle + tilt));
}

// A light as a ray that leaves the glass sees it: a highlight in a mirror that faces along that ray.
vec3 light_ahead(SceneLight light, vec3 p, SpecularLobe lobe) {
    LightArrival arrival = light_arriving(light, p);
    if (light.kind == LIGHT_AREA)
        return area_radiance(light, p) * area_specular_share(light, p, lobe.normal, lobe);
    return arrival.color * specular_light(lobe, lobe.normal, arrival.way, arrival.spread, true);
}

vec3 through_solid(vec3 p, vec3 normal, float roughness, float spread, float thickness, vec3 absorption) {
    vec3 inside = refract(-toward_camera(p), normal, 1.0 / material_ior);
    vec4 exit = way_out(p, inside, normal, thickness);
    vec3 place = p + inside * exit.w, way = refract(inside, -exit.xyz, material_ior);
    // What is reflected inside leaves by a face that is the first one mirrored about the second.
    // That is exact for a ball, a slab and a box.
    vec3 echo = reflect(inside, exit.xyz), passed = exp(-absorption * exit.w);
    vec3 leaving = refract(echo, reflect(normal, exit.xyz), material_ior);
    echo = leaving == vec3(0.0) ? echo : leaving;
    bool is_trapped = way == vec3(0.0);
    float reflected = is_trapped ? 0.0 : inner_reflectance(dot(inside, exit.xyz), roughness);
    way = is_trapped ? echo : way;
    float angle = 1.4 * blur_angle(roughness), blur = sqrt(0.6 * angle);
    Traced traced = traced_ray(place, way, true);
    vec4 seen =
        seen_by_cone(traced.uv, angle + 0.25 * spread, traced.metres + 0.5 * exit.w, metres_ahead(place));
    seen *= is_backdrop_flat != 0 ? 1.0 : traced.trust;
    bool is_open = traced.trust <= 0.0 || seen_distance(traced.uv) >= NOTHING_THERE;
    vec3 total = seen.rgb * (1.0 - reflected);
    for (int k = 0; k < 2; k++, way = echo) {
        vec4 ground = ground_along(place, way, blur, spread, true);
        vec3 around = ground.rgb + (1.0 - ground.a) * backdrop_along(way, blur, spread), lights = vec3(0.0);
        SpecularLobe lobe =
            specular_lobe(way, way, min(sqrt(blur * blur + 0.5 * spread), 1.0), vec3(1.0), 1.0);
        FOR_EACH_LIGHT(place, lights += light_ahead(light, place, lobe))
        // At the outline the way out is too unsure for anything so bright.
        lights *=
            (1.0 - ground.a) * smoothstep(0.1, 0.25, dot(normal, toward_camera(p)) / (1.0 + 8.0 * spread));
        total += k == 0 ? (1.0 - reflected) * (around * (1.0 - seen.a) + lights * float(is_open))
                        : reflected * passed * (around + lights * (1.0 - reflected));
    }
    return passed * total;
}
#endif

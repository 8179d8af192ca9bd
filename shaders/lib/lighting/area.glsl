// The share of a lobe that a rectangular light fills.
#include "lib/lighting/brdf.glsl"
#include "lib/lighting/lights.glsl"

vec3 edge_flux(vec3 from, vec3 to) {
    vec3 normal = cross(from, to);
    return unit(normal) * atan(length(normal), dot(from, to) + 1e-20);
}

// Of a cosine lobe about z, in the space that `into` leads to: Lambert's sum over the edges.
// Where it dips under the horizon, it is cut off as a ball of the same flux would be.
float area_share(SceneLight light, vec3 p, mat3 into) {
    vec3 middle = into * (light.position - p), right = into * light.right * light.shape.x;
    vec3 up = into * cross(light.axis, light.right) * light.shape.y;
    vec3 a = middle - right - up, b = middle + right - up, c = middle + right + up, d = middle - right + up;
    vec3 flux = (edge_flux(a, d) + edge_flux(d, c) + edge_flux(c, b) + edge_flux(b, a)) / TAU;
    float whole = length(flux), sine = sqrt(whole) + 1e-9, cosine = flux.z / (whole + 1e-18);
    float wrapped = max(sine + cosine, 0.0);
    float share = cosine > sine ? flux.z : whole * wrapped * wrapped / (4.0 * sine);
    return dot(p - light.position, light.axis) > 0.0 ? share : 0.0;
}

float area_diffuse_share(SceneLight light, vec3 p, vec3 normal) {
    vec3 side = sideways(normal);
    return area_share(light, p, transpose(mat3(side, cross(normal, side), normal)));
}

// A cosine that is squeezed about the lobe's axis has GGX's own shape (after Heitz and others, 2016).
// At a slant the lobe is narrower across the plane of the view than along it.
float area_specular_share(SceneLight light, vec3 p, vec3 eye, SpecularLobe lobe) {
    vec3 axis = lobe_axis(lobe, eye), side = cross(lobe.normal, eye);
    side = dot(side, side) > 1e-8 ? unit(side) : sideways(axis);
    float alpha = max(lobe.roughness * lobe.roughness, 0.002),
        along = 2.0 * alpha / sqrt(1.0 + 2.0 * alpha * alpha);
    float across = along * mix(lobe.facing, 1.0, alpha);
    return area_share(light, p, transpose(mat3(side / across, cross(axis, side) / along, axis)));
}

// Its intensity is that on its axis, from far enough off that its size does not matter.
vec3 area_radiance(SceneLight light, vec3 p) {
    vec3 offset = light.position - p;
    return light.color * (range_fade(light, dot(offset, offset)) * PI
                          / (4.0 * light.shape.x * light.shape.y));
}

// Reading the sets of figures.py.
struct Spot { vec3 position, velocity, normal; };

#define AT_CORNERS(of, corners) mat3(of(int(corners.x)), of(int(corners.y)), of(int(corners.z)))

Spot spot_among(vec3 weights, mat3 places, mat3 velocities) {
    return Spot(places * weights, velocities * weights,
        unit(cross(places[1] - places[0], places[2] - places[0])));
}

vec4 picture_color(sampler2D picture, vec2 uv) {
    vec2 edge = 0.5 / vec2(textureSize(picture, 0));
    vec4 texel = textureLod(picture, clamp(uv, edge, 1.0 - edge), 0.0);
    return vec4(texel.rgb / max(texel.a, 1e-3), texel.a);
}

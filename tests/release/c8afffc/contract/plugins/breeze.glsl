uniform float strength;
uniform PerPoint swirl;
uniform sampler2D map;
uniform vec2 weights[2];
uniform mat3 turn;
uniform int count;

vec3 acceleration(Probe point) {
    vec3 total = swirl(point) + texture(map, point.position.xz / 3.0 + 0.5).xyz + point.seed;
    for (int k = 0; k < count; k++) total.xy += weights[k];
    return strength * (turn * total);
}

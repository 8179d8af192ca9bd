// The amount of v as a height, lit from the upper left.
uniform Cells cells;
uniform vec4 young, old;

vec4 shade(vec3 position) {
    vec3 x = vec3(0.7 * cells_spacing.x, 0.0, 0.0), y = x.yxz;
    float v = cells_v_at(position);
    vec2 rise = vec2(cells_v_at(position + x), cells_v_at(position + y)) - v;
    vec3 normal = normalize(vec3(-rise, 0.06)), light = normalize(vec3(-0.5, 0.6, 0.65));
    vec3 coral = mix(young.rgb, old.rgb, smoothstep(1.0, 7.0, length(position)));
    float gloss = pow(max(reflect(-light, normal).z, 0.0), 24.0), grown = smoothstep(0.1, 0.2, v);
    vec3 water = vec3(0.002, 0.012, 0.025) + vec3(0.0, 0.5, 0.6) * v;
    return vec4(mix(water, coral * (0.1 + max(dot(normal, light), 0.0)) + 0.5 * gloss, grown), 1.0);
}

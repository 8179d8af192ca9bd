// Where a morph wants a particle: between its place on one target and its place on the next.
uniform Points from_samples;
uniform Points to_samples;
uniform PerPoint from_formula;
uniform PerPoint to_formula;
uniform mat4 placings[2];
uniform float progress, stagger;

struct Goal {
    vec3 position;
    float on_the_way;  // 0 at either end, and 1 half-way.
};

Goal goal_of(Point p) {
    Probe from = probe(p), to = from;
    from.position = from_samples_position(p.index);
    to.position = to_samples_position(p.index);
    float u = saturated(progress * (1.0 + stagger) - stagger * from.seed);
    vec4 goal = mix(placings[0] * vec4(from_formula(from), 1.0), placings[1] * vec4(to_formula(to), 1.0), u);
    return Goal(confine(goal.xyz), 4.0 * u * (1.0 - u));
}

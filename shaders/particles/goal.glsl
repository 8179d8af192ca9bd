// Where a morph wants a particle: between its place on one target and its place on the next.
#include "particles/samples.glsl"

uniform Points from_samples;
uniform Points to_samples;
#ifdef from_samples_HAS_corners
uniform Points from_surface;
#endif
#ifdef to_samples_HAS_corners
uniform Points to_surface;
#endif
#if defined(from_samples_HAS_uv) || defined(to_samples_HAS_uv)
uniform sampler2D from_picture, to_picture;
#endif
uniform PerPoint from_formula;
uniform PerPoint to_formula;
uniform Constant takes_color;
uniform mat4 placings[2];
uniform float progress, stagger;

struct Goal {
    vec3 position;
    float on_the_way;  // 0 at either end, and 1 half-way.
    vec4 color;
};

Goal goal_of(Point p) {
    int i = p.index;
    Probe from = probe(p), to = from;
    from.position = from_samples_position(i);
    to.position = to_samples_position(i);
    vec4 from_color = vec4(1.0), to_color = vec4(1.0);
#ifdef from_samples_HAS_corners
    from.position = AT_CORNERS(from_surface_position, from_samples_corners(i)) * from_samples_weights(i);
#endif
#ifdef to_samples_HAS_corners
    to.position = AT_CORNERS(to_surface_position, to_samples_corners(i)) * to_samples_weights(i);
#endif
#if defined(from_samples_HAS_uv)
    from_color = picture_color(from_picture, from_samples_uv(i));
#elif defined(from_samples_HAS_color)
    from_color = from_samples_color(i);
#endif
#if defined(to_samples_HAS_uv)
    to_color = picture_color(to_picture, to_samples_uv(i));
#elif defined(to_samples_HAS_color)
    to_color = to_samples_color(i);
#endif
    float u = saturated(progress * (1.0 + stagger) - stagger * from.seed);
    vec4 goal = mix(placings[0] * vec4(from_formula(from), 1.0), placings[1] * vec4(to_formula(to), 1.0), u);
    return Goal(confine(goal.xyz), 4.0 * u * (1.0 - u), mix(from_color, to_color, u));
}

void take_color(inout Point p, Goal goal) {
#ifdef POINT_HAS_tint
    if (takes_color) p.tint = goal.color;
#endif
}

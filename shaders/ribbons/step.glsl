#include "lib/scene.glsl"

uniform int anchors;
uniform vec3 center;
uniform mat3 axes;  // Across the wall, up it, and out of it.
uniform vec2 extent;
uniform Springs springs;

// The movement at a place on the wall, in shares of the wall a second.
vec2 flow_at(vec2 uv);

vec3 displacement(int i) { return self_position(i) + self_velocity(i) * (dt / 2.0) - self_rest(i); }

void update(inout Point p) {
    vec2 flow = flow_at(((p.rest - center) * axes).xy / extent + 0.5);
    // Tension along each edge carries a push onward as a ripple.
    int k = int(p.along);
    vec3 own = p.position + p.velocity * (dt / 2.0) - p.rest;
    vec3 bend = displacement(p.index - int(k > 0)) + displacement(p.index + int(k < anchors - 1)) - 2.0 * own;
    advance(p,
            (springs.push * (axes * vec3(flow * extent, 0.0))
             - springs.stiffness * own + springs.tension * bend
             - springs.damping * p.velocity)
                / p.mass);
}

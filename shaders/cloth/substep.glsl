// What every pass of a substep shares.
#include "cloth/state.glsl"

uniform float substep;  // Seconds.

// Every move is also a change of velocity, so position - velocity × substep stays where the substep began.
void move(inout Point p, vec3 shift) {
    shift = has(p.state, PINNED) ? vec3(0.0) : shift;
    p.position += shift;
    p.velocity += shift / substep;
}

// The part of a link that is beyond its length at rest.
vec3 excess(vec3 link, float rest) { return link * (1.0 - rest * inversesqrt(max(dot(link, link), 1e-20))); }

// The same for one that may go slack.
vec3 taut_excess(vec3 link, float rest) {
    return link * max(1.0 - rest * inversesqrt(max(dot(link, link), 1e-20)), 0.0);
}

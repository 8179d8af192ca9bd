// Keeps layers apart. Each point is a ball as wide as the weave, so that no other can slip between them.
#include "cloth/substep.glsl"

uniform Points partners;
uniform Layers layers;

const float SHARE = 0.3;  // Of an overlap, for each of the two. Several act at once, so it is under a half.

vec3 push_from(Point p, int other) {
    vec3 offset = p.position - self_position(other), way = (p.velocity - self_velocity(other)) * substep;
    // The side that it was on as the substep began is the side that it belongs on.
    vec3 normal = unit(offset - way);
    float overlap = max(layers.gap - dot(offset, normal), 0.0) * float(other != p.index);
    // An old overlap is undone over several substeps, or it would throw the layers apart.
    float depth = min(overlap, max(-dot(way, normal), 0.0) + 0.1 * overlap);
    return (normal * depth - limited(across(way, normal), layers.friction * depth)) * SHARE;
}

void update(inout Point p) {
    ivec4 nearer = ivec4(partners_nearer(p.index)), further = ivec4(partners_further(p.index));
    vec3 shift = vec3(0.0);
    if (nearer.x != p.index) for (int k = 0; k < 4; k++) shift += push_from(p, nearer[k]);
    if (further.x != p.index) for (int k = 0; k < 4; k++) shift += push_from(p, further[k]);
    move(p, shift);
}

// Keeps layers apart. Each point is a ball as wide as the weave, so that no other can slip between them.
#include "cloth/substep.glsl"

uniform Points partners;
uniform Layers layers;

const float SHARE = 0.7;  // Of an overlap, for each of the two. Over a half, as the other may be held fast.

struct Crowd {
    vec3 push;
    vec3 rubbing;
    mat3 normals;  // Σ n nᵀ, whose trace counts the contacts.
};

void add_partner(Point p, int other, inout Crowd crowd) {
    vec3 offset = p.position - self_position(other), way = (p.velocity - self_velocity(other)) * substep;
    // The side that it was on as the substep began is the side that it belongs on.
    vec3 normal = unit(offset - way);
    float overlap = max(layers.gap - dot(offset, normal), 0.0) * float(other != p.index);
    // An old overlap is undone over several substeps, or it would throw the layers apart.
    float depth = min(overlap, max(-dot(way, normal), 0.0) + 0.3 * overlap);
    crowd.push += normal * depth;
    crowd.rubbing -= limited(across(way, normal), layers.friction * depth);
    crowd.normals += outerProduct(normal, normal) * float(overlap > 0.0);
}

void update(inout Point p) {
    ivec4 nearer = ivec4(partners_nearer(p.index)), further = ivec4(partners_further(p.index));
    Crowd crowd = Crowd(vec3(0.0), vec3(0.0), mat3(0.0));
    if (nearer.x != p.index) for (int k = 0; k < 4; k++) add_partner(p, nearer[k], crowd);
    if (further.x != p.index) for (int k = 0; k < 4; k++) add_partner(p, further[k], crowd);
    // Contacts that push the same way would overshoot, so they share the work.
    float alike = dot(unit(crowd.push), crowd.normals * unit(crowd.push));
    float count = crowd.normals[0].x + crowd.normals[1].y + crowd.normals[2].z;
    move(p, crowd.push * (SHARE / max(alike, 1.0)) + crowd.rubbing * (0.5 / max(count, 1.0)));
}

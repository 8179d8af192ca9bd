// For each contact with a collider that deforms: what that adds to the velocity of its fixed part.
#define SCENE_COLLIDERS_ONLY
#include "physics/narrow/field/deformation.glsl"
#include "physics/narrow/manifold.glsl"

void update(inout Point p) {
    Manifold m = manifold_of(p.index);
    Part b = part_of(int(manifolds_b(p.index)));
    vec3 center = pose_position(body_of(int(manifolds_a(p.index))));
    float least = NO_POINT;
    p.closing = vec4(0.0);
    p.sliding = vec3(0.0);
    for (int k = 0; k < 4; k++) {
        vec3 deformation = m.gaps[k] < NO_POINT ? deformation_at(b, center + m.arms[k]) : vec3(0.0);
        p.closing[k] = dot(deformation, m.normal);
        // Friction has one place, so it takes the point that will be deepest.
        p.sliding = m.gaps[k] - p.closing[k] * dt < least ? deformation : p.sliding;
        least = min(least, m.gaps[k] - p.closing[k] * dt);
    }
}

// The finest level's equations, from the faces. `leaks` are the weights of open edges.
#include "smoke/faces.glsl"

uniform Cells faces;

void update(inout Point p) {
    p.weights = p.leaks = vec3(0.0);
    p.pressure = p.source = p.diagonal = 0.0;
    for (int k = 0; k < AXES; k++) {
        ivec3 next = p.cell + along(k);
        float spacing = bounds.spacing[k];
        ivec2 kinds = ivec2(wall_kind(faces_walls(p.cell), k), wall_kind(faces_walls(next), k));
        vec2 weights = vec2(equal(kinds, ivec2(FREE))) / (spacing * spacing);
        vec2 at_edge = vec2(is_edge(p.cell, k), is_edge(next, k));
        p.weights[k] = weights.x * (1.0 - at_edge.x);
        p.leaks[k] = 2.0 * dot(weights, at_edge);
        p.diagonal += dot(weights, 1.0 + at_edge);
        p.source += (faces_velocity(p.cell)[k] - faces_velocity(next)[k]) / spacing;
    }
    p.source *= float(p.diagonal > 0.0);
}

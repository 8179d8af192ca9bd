// A corner of a part against the meshes' faces. A ball, or the rim of a cylinder, is a corner with a radius.
#include "physics/narrow/mesh/probe.glsl"

// Of the part's size. A corner meets only a face that reaches this far past it, so it does not trip on one
// that ends flush with the floor.
const float INSET = 0.01;
const float OVERHANG = 0.002;

struct Corner { vec3 base, axis; float radius; };

// A cylinder's `place` on its axis stands for the whole rim there.
Corner corner_at(Part part, vec3 place) {
    float radius = length(part.axes[0]) / 2.0;
    if (part.kind == SPHERE) return Corner(vec3(0.0), vec3(0.0), part.radius);
    if (part.kind == CAPSULE) return Corner(arm_to(part, place), vec3(0.0), radius);
    bool is_rim = part.kind == CYLINDER && place.xz == vec2(0.0);
    return Corner(confine(part.axes * place), unit(part.axes[1]), is_rim ? radius : 0.0);
}

vec3 leading_point(Part part, Corner corner, vec3 n) {
    vec3 level = across(-n, corner.axis);
    float radius = part.kind == SPHERE ? rounding_of(part, n) : corner.radius;
    return corner.base + level * (radius / max(length(level), 0.02));
}

vec3 inset_of(Part part, vec3 point, float size) {
    mat3 turn = mat3(unit(part.axes[0]), unit(part.axes[1]), unit(part.axes[2]));
    bool is_ball = part.kind == SPHERE || part.kind == CAPSULE;
    return is_ball ? vec3(0.0) : -INSET * size * (turn * clamp(point * turn * (8.0 / size), -1.0, 1.0));
}

// The part's centre says which side of the face it is on.
void meet_face(Part part, Corner corner, Mesh mesh, Triangle face, float size, inout Finds finds) {
    vec3 n = unit(confine(dot(face.a, face.normal) > 0.0 ? -face.normal : face.normal));
    vec3 point = leading_point(part, corner, n), way = mesh.travel + cross(mesh.turn, corner.base);
    float gap = dot(point - face.a, n), closing = max(-dot(way, n), 1e-30), height = -dot(face.a, n);
    vec3 inner = point + inset_of(part, point, size);
    // One that is already through came through where the line from the centre does.
    vec3 now = gap < 0.0 ? inner * (height / (height - gap)) : inner;
    bool is_over = gap < mesh.near && triangle_covers(face, now, OVERHANG * size);
    bool comes_over = gap >= 0.0 && gap < mesh.near + closing
        && (triangle_covers(face, inner + way * min(gap / closing, 1.0), OVERHANG * size)
            || triangle_covers(face, inner + way, OVERHANG * size));
    Find find = Find(n, mesh.number, point, gap, gap);
    if ((is_over || comes_over) && is_better(finds, find)) keep(finds, find);
}

void search(Part part, Mesh mesh, vec3 place, inout Finds finds) {
    Corner corner = corner_at(part, place);
    float size = traits_of(part.id).size;
    vec3 start = in_mesh(mesh, corner.base), reach = reach_in(mesh, corner.radius + mesh.near);
    vec3 onward = triangle_slowness(mesh.inverse_axes * (mesh.travel + cross(mesh.turn, corner.base)));
    vec3 inward = triangle_slowness(mesh.inverse_axes * -corner.base);
    int visits = 0, leaf;
    for (TriangleWalk walk = TRIANGLE_ROOT; walk.node > 0;) {
        TRIANGLE_NEXT(walk, leaf, MESH_ROW, mesh.count, start, ++visits < MOST_NODES
            && (triangle_node_meets(box, start, onward, reach, 1.0)
                || triangle_node_meets(box, start, inward, vec3(0.0), 1.0))
            && (!(has_spheres || has_capsules || has_cylinders) || corner.radius == 0.0
                || may_reach(part, mesh, box)));
        if (leaf > 0)
            meet_face(part, corner, mesh, placed(mesh, TRIANGLE_OF(leaf, MESH_ROW, mesh.count)), size, finds);
    }
}

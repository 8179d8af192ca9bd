// What the two searches of the meshes share. Each row looks round one place on one part.
// Points are given from the part's centre, along the scene's axes.
#include "lib/triangles.glsl"
#include "physics/shapes/part.glsl"
#include "physics/narrow/hulls.glsl"
#include "physics/narrow/mesh/facet.glsl"

uniform Points sweep;
uniform Points wobble;
uniform Points fast;
uniform int meshes_at, mesh_count, probes_at;

const int MOST_NODES = 2000;  // That one search visits, for a part of six faces.

// A mesh as one part sees it.
struct Mesh {
    float number;  // From 1.
    int rows_at, count;
    mat3 axes, inverse_axes;
    vec3 middle;
    vec3 travel, turn;  // Of the part against it, in this step.
    float near;         // Gaps under this may close for reasons that are not yet known.
};

Mesh mesh_seen_by(Part part, int index) {
    MeshEntry entry = table_MeshEntry(meshes_at, index);
    Part mesh = part_of(entry.part);
    vec3 middle = mesh.position - part.position;
    float margin = MARGIN * traits_of(part.id).size;
#ifdef wobble_HAS_stretch
    margin *= 4.0;
#endif
    float turning = turning_travel(part, dt) + min(length(mesh.spin) * dt, 0.5) * part.radius;
    return Mesh(float(index + 1), entry.rows_at, entry.triangles, mesh.axes, inverse(mesh.axes), middle,
                (part.velocity - mesh.velocity + cross(mesh.spin, middle)) * dt, (part.spin - mesh.spin) * dt,
                margin + sweep_leeway(part.id) + turning);
}

#define MESH_ROW(k) table_row(mesh.rows_at + k)

vec3 in_mesh(Mesh mesh, vec3 p) { return mesh.inverse_axes * (p - mesh.middle); }

// Half the sides, along the mesh's axes, of the box round a ball.
vec3 reach_in(Mesh mesh, float radius) { return vec3(radius / length(mesh.axes[0])); }

Triangle placed(Mesh mesh, Triangle t) {
    return Triangle(mesh.middle + mesh.axes * t.a, mesh.middle + mesh.axes * t.b,
                    mesh.middle + mesh.axes * t.c, unit(mesh.axes * t.normal));
}

// A plane that the whole part lies behind, and the height of a point over it, which is convex in the point.
vec4 outermost(Part part, vec3 point) {
    int face;
    if ((has_spheres || has_capsules || has_cylinders) && is_round(part.kind))
        return way_from_primitive(part, point);
    if (has_hulls && part.kind == HULL) return table_top_face(part, point, face);
    vec4 best = vec4(0.0, 1.0, 0.0, -1e30);
    mat3 normals = cofactors(part.axes);
    for (int k = 0; k < (is_2d ? 2 : 3); k++) {
        vec3 n = unit(normals[k]) * (dot(normals[k], point) < 0.0 ? -1.0 : 1.0);
        float height = dot(n, point) - 0.5 * abs(dot(n, part.axes[k]));
        best = height > best.w ? vec4(n, height) : best;
    }
    return best;
}

bool may_reach(Part part, Mesh mesh, TriangleNode box) {
    vec4 plane = outermost(part, confine(mesh.middle + mesh.axes * (box.low + box.high) / 2.0));
    float gap = plane.w - dot(abs(plane.xyz * mesh.axes), box.high - box.low) / 2.0;
    return gap < mesh.near + max(dot(plane.xyz, mesh.travel), 0.0);
}

struct Find {
    vec3 normal;  // From the mesh to the part.
    float mesh;   // 0 for none.
    vec3 point;   // On the part.
    float gap;
    float rank;   // The lower, the better.
};

// The best in each of three directions, as in the corner of a room.
struct Finds { Find first, second, third; };
const Find NO_FIND = Find(vec3(0.0), 0.0, vec3(0.0), NO_POINT, NO_POINT);
const Finds NO_FINDS = Finds(NO_FIND, NO_FIND, NO_FIND);

bool is_alike(Find a, Find b) { return a.mesh == b.mesh && dot(a.normal, b.normal) > SAME_FACET; }

// The one whose place it would take: its like, or else the worst.
int rival_of(Finds finds, Find find) {
    vec3 ranks = vec3(finds.first.rank, finds.second.rank, finds.third.rank);
    return is_alike(finds.first, find) ? 0 : is_alike(finds.second, find) ? 1
        : is_alike(finds.third, find) ? 2
        : ranks.x >= max(ranks.y, ranks.z) ? 0 : ranks.y >= ranks.z ? 1 : 2;
}

bool is_better(Finds finds, Find find) {
    int rival = rival_of(finds, find);
    return find.rank < (rival == 0 ? finds.first.rank : rival == 1 ? finds.second.rank : finds.third.rank);
}

void keep(inout Finds finds, Find find) {
    int rival = rival_of(finds, find);
    if (rival == 0) finds.first = find;
    if (rival == 1) finds.second = find;
    if (rival == 2) finds.third = find;
}

void search(Part part, Mesh mesh, vec3 place, inout Finds finds);

void update(inout Point p) {
    if (fast_parts_to_do(0) == 0.0) return;
    PartPoint probe = table_PartPoint(probes_at, p.index);
    Part part = part_of(probe.part);
    Finds finds = NO_FINDS;
    for (int index = 0; index < mesh_count && pose_present(part.id) > 0.0; index++)
        if (sides_meet(part.id, table_MeshEntry(meshes_at, index).part))
            search(part, mesh_seen_by(part, index), probe.place, finds);
    p.way0 = vec4(finds.first.normal, finds.first.mesh);
    p.way1 = vec4(finds.second.normal, finds.second.mesh);
    p.way2 = vec4(finds.third.normal, finds.third.mesh);
    p.point0 = vec4(finds.first.point, finds.first.gap);
    p.point1 = vec4(finds.second.point, finds.second.gap);
    p.point2 = vec4(finds.third.point, finds.third.gap);
}

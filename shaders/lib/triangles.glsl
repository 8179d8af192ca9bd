// Searching triangles in a tree of boxes. kinescene/data/triangles.py builds the rows.
// Node n is rows 2n and 2n + 1. Of `count` triangles, that of node n is three rows from 3n + count.
#include "lib/tree.glsl"

struct TriangleNode {
    vec3 low, high;
    int axis;     // Its children lie on either side of `split` along this.
    float split;
    int creases;  // Not 0 if it holds any. In a leaf, a bit for each edge.
};

TriangleNode triangle_node(vec4 first, vec4 second) {
    return TriangleNode(first.xyz, second.xyz, int(second.w) & 3, first.w, int(second.w) >> 2);
}

struct Triangle { vec3 a, b, c, normal; };

Triangle triangle_from(vec4 a, vec4 b, vec4 c) { return Triangle(a.xyz, b.xyz, c.xyz, vec3(a.w, b.w, c.w)); }

#define TriangleWalk EngineWalk
#define TRIANGLE_ROOT ENGINE_ROOT

bool triangle_is_past_split(TriangleNode node, vec3 p) {
    return (node.axis == 0 ? p.x : node.axis == 1 ? p.y : p.z) > node.split;
}

// Into a node, by the child on the side of `from`, or else past it.
TriangleWalk triangle_step(TriangleWalk walk, bool enters, TriangleNode node, vec3 from) {
    return engineWalkOn(walk, enters, triangle_is_past_split(node, from));
}

// Walks on to the next leaf whose `box`, a TriangleNode, passes `test`, taking those nearer to `from` first.
// Sets `leaf` to it, or to 0 if none is left.
#define TRIANGLE_NEXT(walk, leaf, row, count, from, test)                                                  \
    ENGINE_NEXT_LEAF(walk, leaf, count,                                                                    \
                     TriangleNode box = triangle_node(row(2 * walk.node), row(2 * walk.node + 1)), (test), \
                     triangle_is_past_split(box, from))

#define TRIANGLE_OF(leaf, row, count) \
    triangle_from(row(3 * leaf + count), row(3 * leaf + count + 1), row(3 * leaf + count + 2))

// Whether a point lies over a triangle, or within `overhang` of that.
bool triangle_covers(Triangle t, vec3 p, float overhang) {
    mat3 edges = mat3(t.b - t.a, t.c - t.b, t.a - t.c);
    mat3 swept = mat3(cross(edges[0], p - t.a), cross(edges[1], p - t.b), cross(edges[2], p - t.c));
    vec3 inward = t.normal * swept;
    vec3 lengths = vec3(length(edges[0]), length(edges[1]), length(edges[2]));
    // Edges moved outward meet far beyond a sharp corner; the box cuts that off.
    vec3 low = min(t.a, min(t.b, t.c)), high = max(t.a, max(t.b, t.c));
    vec3 level = p - t.normal * dot(p - t.a, t.normal);
    return all(greaterThanEqual(inward, -overhang * lengths))
        && (overhang == 0.0 || distance(level, clamp(level, low, high)) <= 2.0 * overhang);
}

vec3 triangle_way_from_edge(vec3 arm, vec3 edge) {
    return arm - edge * saturated(dot(arm, edge) / max(dot(edge, edge), 1e-30));
}

// From the nearest point of a triangle to p.
vec3 triangle_way(Triangle t, vec3 p) {
    vec3 way = triangle_way_from_edge(p - t.a, t.b - t.a),
         second = triangle_way_from_edge(p - t.b, t.c - t.b),
         third = triangle_way_from_edge(p - t.c, t.a - t.c);
    way = dot(second, second) < dot(way, way) ? second : way;
    way = dot(third, third) < dot(way, way) ? third : way;
    return triangle_covers(t, p, 0.0) ? t.normal * dot(p - t.a, t.normal) : way;
}

float triangle_node_gap(TriangleNode node, vec3 p) { return distance(p, clamp(p, node.low, node.high)); }

vec3 triangle_slowness(vec3 way) { return 1.0 / mix(way, vec3(1e-20), lessThan(abs(way), vec3(1e-20))); }

// Whether a box of half-size `reach` meets a node within `share` of its way.
bool triangle_node_meets(TriangleNode node, vec3 start, vec3 slowness, vec3 reach, float share) {
    vec3 one = (node.low - reach - start) * slowness, other = (node.high + reach - start) * slowness;
    vec3 enters = min(one, other), leaves = max(one, other);
    float entered = max(max(enters.x, enters.y), max(enters.z, 0.0));
    return entered <= min(min(leaves.x, leaves.y), min(leaves.z, share));
}

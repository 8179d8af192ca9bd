#include "lib/pose.glsl"
#include "lib/triangles.glsl"

uniform sampler2D tree;
uniform int count;
uniform float extent;
// As the step ends, and as it began: the middle and the scale, and a quaternion.
uniform vec4 place, turn, was_place, was_turn;

const int ROW_SHIFT = 11;
const float ROUGHNESS = 4.0;
const float HIT_SHARE = 0.9, OVERHANG = 0.125;  // Of the skin.

vec4 row(int k) { return texelFetch(tree, point_texel(k, ROW_SHIFT), 0); }

vec3 in_mesh(vec3 p, vec4 at, vec4 turned) { return frame_turned(frame_undone(turned), p - at.xyz) / at.w; }

// From far off, much of a mesh may be about as near. There it settles for nearly the nearest.
float signed_distance(vec3 p, out vec3 outward) {
    p = in_mesh(p, place, turn);
    float nearest = 1e30, worth = 1e30;
    outward = vec3(0.0, 1.0, 0.0);
    TriangleWalk walk = TRIANGLE_ROOT;
    do {
        int leaf;
        TRIANGLE_NEXT(walk, leaf, row, count, p, triangle_node_gap(box, p) < worth);
        Triangle face = TRIANGLE_OF(leaf, row, count);
        vec3 way = triangle_way(face, p);
        if (leaf > 0 && length(way) < nearest) {
            nearest = length(way);
            outward = nearest > 1e-9 ? way / nearest : face.normal;
            worth = nearest / (1.0 + min(ROUGHNESS * nearest * nearest / (extent * extent), 0.25));
        }
    } while (walk.node > 0);
    outward = frame_turned(turn, outward);
    return nearest * place.w;
}

vec3 carried(vec3 p, float when) {
    vec3 own = in_mesh(p, mix(was_place, place, when), normalize(mix(was_turn, turn, when)));
    return place.xyz + frame_turned(turn, own) * place.w;
}

float crossing(vec3 start, vec3 end, float skin, out vec3 outward) {
    start = in_mesh(start, place, turn);
    end = in_mesh(end, place, turn);
    skin = skin / place.w + 1e-5 * extent;
    vec3 slowness = triangle_slowness(end - start);
    // Up to 1, `first` is a share of the way. Beyond, it ranks the faces that the path only ends near.
    float first = 2.0, gap = 0.0;
    outward = vec3(0.0);
    TriangleWalk walk = TRIANGLE_ROOT;
    do {
        int leaf;
        TRIANGLE_NEXT(walk, leaf, row, count, start,
                      triangle_node_meets(box, start, slowness, vec3(skin), min(first, 1.0)));
        Triangle face = TRIANGLE_OF(leaf, row, count);
        vec3 normal = dot(start - face.a, face.normal) < 0.0 ? -face.normal : face.normal;
        float before = dot(start - face.a, normal), after = dot(end - face.a, normal);
        float share = after < 0.0 ? before / (before - after) : 1.0, rank = share + max(after, 0.0) / skin;
        if (leaf > 0 && after < HIT_SHARE * skin && rank < first
            && triangle_covers(face, mix(start, end, share), OVERHANG * skin)) {
            first = rank;
            gap = after - skin;
            outward = normal;
        }
    } while (walk.node > 0);
    outward = frame_turned(turn, outward);
    return gap * place.w;
}

// Reads all that the searches have found for one part.
#include "physics/shapes/part.glsl"
#include "physics/narrow/mesh/facet.glsl"
#include "physics/narrow/patch.glsl"

uniform Points at_faces;
uniform Points at_creases;
uniform int probe_runs_at;

// Runs `call(way, point)` for each: its normal and its mesh, and its place and its gap.
#define FOR_EACH_FIND(call, part) {                              \
    ProbeRuns runs = table_ProbeRuns(probe_runs_at, part);       \
    for (int k = runs.faces.x; k < runs.faces.y; k++) {          \
        call(at_faces_way0(k), at_faces_point0(k));              \
        call(at_faces_way1(k), at_faces_point1(k));              \
        call(at_faces_way2(k), at_faces_point2(k));              \
    }                                                            \
    for (int k = runs.creases.x; k < runs.creases.y; k++) {      \
        call(at_creases_way0(k), at_creases_point0(k));          \
        call(at_creases_way1(k), at_creases_point1(k));          \
        call(at_creases_way2(k), at_creases_point2(k));          \
    } }

bool is_along(vec4 way, vec4 other, float cosine) {
    return way.w == other.w && dot(way.xyz, other.xyz) > cosine;
}

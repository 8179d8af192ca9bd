// The parts of an effect that offers `Pieces`. The file that includes this gives `SIDE_record(id)` and
// `SIDE_shape_row(k)`, which read what PieceTable lays out.
#include "physics/shapes/geometry.glsl"

uniform Constant SIDE_has_hulls;
#include "physics/shapes/nearest.glsl" as SIDE

// One that is not `present` has a radius of 0.
Part SIDE_placed(int id, vec3 position, vec4 orientation, vec3 velocity, vec3 spin, float present) {
    EnginePiece own = SIDE_record(id);
    mat3 turn = rotation_of(orientation);
    mat3 axes = mat3(turn[0] * own.scale.x, turn[1] * own.scale.y, turn[2] * own.scale.z);
    return Part(id, own.body, own.kind, own.shape_at, own.counts, -1, position, velocity, spin, axes,
                own.radius * present, own.friction, own.bounce);
}

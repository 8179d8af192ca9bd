// How a contact holds a rigid body.
#include "physics/coupling/sides/pieces.glsl" as SIDE
#include "physics/coupling/solve/spot.glsl"

Grip SIDE_grip(Part piece, vec3 place) {
    EnginePiece body = SIDE_record(piece.body);
    vec3 arm = place - SIDE_position(piece.body);
    mat3 axes = rotation_of(SIDE_orientation(piece.body));
    mat3 levers = mat3(cross(axes[0], arm), cross(axes[1], arm), cross(axes[2], arm));
    mat3 turning = symmetric(body.inertia_diagonal, body.inertia_shear);
    mat3 mobility = mat3(body.inverse_mass) + levers * turning * transpose(levers);
    float sharing = max(SIDE_sharing(piece.body), 1.0);
    return Grip(velocity_at(piece, place), mobility * (sharing * SIDE_side.pace), sharing, arm);
}

// What a row keeps for the side's sums: the torque.
vec3 SIDE_note(Grip grip, vec3 impulse) { return cross(grip.lever, impulse); }

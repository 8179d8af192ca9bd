// How a contact holds balls or faces.
#include "physics/coupling/sides/points.glsl" as SIDE
#include "physics/coupling/solve/spot.glsl"
#include "physics/coupling/damper.glsl"
#include "physics/solve/impulses.glsl"

uniform Points SIDE_kicks;

Grip SIDE_grip(ivec3 ids, Simplex at, vec3 weights) {
    weights.yz = ids.z == ids.y ? vec2(weights.y + weights.z, 0.0) : weights.yz;
    weights.xy = ids.y == ids.x ? vec2(1.0, 0.0) : weights.xy;
    Grip grip = Grip(vec3(0.0), mat3(0.0), 1.0, weights);
#ifdef SIDE_kicks_HAS_mobility
    float pace = SIDE_side.pace;
    grip.sharing = sharing_among(SIDE_kicks_holds(ids.x));
    for (int k = 0; k < (SIDE_has_faces ? 3 : 1); k++) {
        mat3 damping = damping_of(SIDE_kicks_braking(ids[k]), SIDE_kicks_axis(ids[k]));
        grip.velocity += (damping * at.velocities[k] + SIDE_kicks_expected(ids[k]) * pace) * weights[k];
        grip.mobility += damping * (SIDE_kicks_mobility(ids[k]) * weights[k] * weights[k] * pace);
    }
#else
    grip.velocity = at.velocities * weights;
#endif
    return grip;
}

// What a row keeps for the side's sums.
vec3 SIDE_note(Grip grip, vec3 impulse) { return grip.lever; }

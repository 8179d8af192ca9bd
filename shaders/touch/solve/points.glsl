// How a contact holds balls or faces.
#include "touch/sides/points.glsl" as SIDE
#include "touch/solve/spot.glsl"

uniform Points SIDE_kicks;

Grip SIDE_grip(ivec3 ids, Simplex at, vec3 weights) {
    weights.yz = ids.z == ids.y ? vec2(weights.y + weights.z, 0.0) : weights.yz;
    weights.xy = ids.y == ids.x ? vec2(1.0, 0.0) : weights.xy;
    vec4 sum = vec4(0.0);
#ifdef SIDE_kicks_HAS_ease
    for (int k = 0; k < (SIDE_has_faces ? 3 : 1); k++) {
        float drag = SIDE_kicks_drag(ids[k]);
        vec3 change = SIDE_kicks_expected(ids[k]) * SIDE_side.pace - at.velocities[k] * drag;
        sum += vec4(change, SIDE_kicks_ease(ids[k]) * weights[k]) * (weights[k] / (1.0 + drag));
    }
#endif
    return Grip(at.velocities * weights + sum.xyz, mat3(sum.w * SIDE_side.pace), weights);
}

// What a row keeps for the side's sums.
vec3 SIDE_note(Grip grip, vec3 impulse) { return grip.lever; }

// How a surface answers a point that has no size to turn: it pushes along its normal, and Coulomb's friction
// takes at most `friction` times that off the sliding. Particles, cloth, liquid and grains all use it.

struct EngineResponse {
    vec3 shift;  // Of the position.
    vec3 kick;   // The change of velocity.
};

// `relative` is the point's velocity against the surface. It is lifted by `lift` metres and `impulse` m/s.
// It has slid freely for the last `slid` seconds, and taking that back keeps a resting point from creeping.
EngineResponse engineRespond(vec3 normal, vec3 relative, float friction, float impulse, float lift,
                             float slid) {
    vec3 lost = limited(across(relative, normal), friction * impulse);
    return EngineResponse(normal * lift - lost * slid, normal * impulse - lost);
}

// Newton's law of bouncing: points that hit are driven apart at a `speed`, for as many substeps as that
// takes. Other contacts may hinder it, so to gain no energy it has a `budget`: the change of speed that the
// two bodies would need if they were alone.
#include "bodies/contact.glsl"

const float SLOWEST_BOUNCE = 0.1;  // m/s

struct Rebound {
    float speed, budget;
    bvec4 hits;
    float sharing;  // How much more readily the bodies' shares move than the whole bodies do.
};

// While it rebounds a contact keeps no impulse, so its `twist` is free to hold the budget.
// `speeds` is how fast each point is expected to open, and `falling` how much of that the forces add.
Rebound rebound_of(Point p, Touch c, vec4 speeds, float falling, float inverse_mass) {
    bvec4 hits = p.loads == vec4(0.0) ? lessThan(c.at.gaps + speeds * substep, vec4(0.0))
                                      : greaterThan(p.loads * p.rebound, vec4(0.0));
    float bounce = manifolds_bounce(p.index), closing = least_of(mix(vec4(1e30), -speeds, hits)) + falling;
    Rebound rebound = Rebound(p.rebound, p.twist, hits, (c.a.inverse_mass + c.b.inverse_mass) / inverse_mass);
    bool goes_on = p.rebound > 0.0 && p.twist > 0.01 * p.rebound && -closing < 0.99 * p.rebound;
    if (!goes_on) {
        rebound.speed = closing > SLOWEST_BOUNCE ? bounce * closing : 0.0;
        rebound.budget = (1.0 + bounce) * closing;
    }
    rebound.speed = any(hits) && bounce > 0.0 ? rebound.speed : 0.0;
    return rebound;
}

// Raises the least speed at which each point must open.
vec4 with_rebound(vec4 least, Rebound rebound, vec4 speeds, float falling) {
    vec4 allowed = min(vec4(rebound.speed), speeds + (rebound.budget - falling) * rebound.sharing);
    return rebound.speed > 0.0 ? mix(least, allowed, rebound.hits) : least;
}

void store_rebound(inout Point p, Touch c, Rebound rebound) {
    p.rebound = rebound.speed;
    if (rebound.speed == 0.0) return;
    p.twist =
        rebound.budget - least_of(mix(vec4(1e30), c.coupling * c.loads, rebound.hits)) / rebound.sharing;
    p.age = 0.0;
}

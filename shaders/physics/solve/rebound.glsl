// Newton's law of bouncing: points that hit are driven apart at a `speed`, for as many substeps as that
// takes. Other contacts may help or hinder meanwhile. So that none gains energy, each keeps count of the
// work that it has done, and gives back no more than it took (Stronge's energetic restitution).
#include "physics/solve/contact.glsl"

const float SLOWEST_BOUNCE = 0.1;  // m/s

struct Rebound {
    float speed, opening;  // The speed that is wanted, and the one that there is.
    float energy;          // What it may yet give back, as the square of a speed.
    bvec4 hits;
    float sharing;  // How much more readily the bodies' shares move than the whole bodies do.
};

// What some loads would do to the speed of the two bodies if they were alone.
float speed_change(Constraint c, vec4 loads, Rebound rebound) {
    return least_of(mix(vec4(1e30), c.coupling * loads, rebound.hits)) / rebound.sharing;
}

// While it rebounds a contact keeps no impulse, so its `twist` is free to hold the energy.
// `speeds` is how fast each point is expected to open, and `falling` how much of that the forces add.
Rebound rebound_of(Point p, Constraint c, vec4 speeds, float falling, float inverse_mass) {
    bvec4 hits = p.loads == vec4(0.0) ? lessThan(c.at.gaps + speeds * substep, vec4(0.0))
                                      : greaterThan(p.loads * p.rebound, vec4(0.0));
    float bounce = manifolds_bounce(p.index), closing = least_of(mix(vec4(1e30), -speeds, hits)) + falling;
    float sharing = (c.a.inverse_mass + c.b.inverse_mass) / inverse_mass;
    Rebound rebound = Rebound(p.rebound, -closing, p.twist, hits, sharing);
    // An impulse's work goes by the mean of the speeds before and after it. The second is known only now.
    rebound.energy += closing * speed_change(c, p.loads, rebound);
    bool has_more = closing > 0.0 || rebound.energy > 0.01 * p.rebound * p.rebound;
    if (!(p.rebound > 0.0 && has_more && -closing < 0.99 * p.rebound)) {
        rebound.speed = closing > SLOWEST_BOUNCE ? bounce * closing : 0.0;
        rebound.energy = (bounce * bounce - 1.0) * closing * closing;
    }
    rebound.speed = any(hits) && bounce > 0.0 ? rebound.speed : 0.0;
    return rebound;
}

// Raises the least speed at which each point must open.
vec4 with_rebound(vec4 least, Rebound rebound) {
    float affordable = sqrt(max(rebound.opening * rebound.opening + rebound.energy * rebound.sharing, 0.0));
    return rebound.speed > 0.0 ? mix(least, vec4(min(rebound.speed, affordable)), rebound.hits) : least;
}

void store_rebound(inout Point p, Constraint c, Rebound rebound) {
    p.rebound = rebound.speed;
    if (rebound.speed == 0.0) return;
    p.twist = rebound.energy - rebound.opening * speed_change(c, c.loads, rebound);
    p.age = 0.0;
}

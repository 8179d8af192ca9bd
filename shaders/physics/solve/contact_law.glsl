// The law of every contact: between bodies, and between one effect and another.
#include "physics/solve/impulses.glsl"

const float PARTING = 0.5;         // m/s². Overlapping things part no faster than this could stop them.
const float SLOWEST_BOUNCE = 0.1;  // m/s

// The least speed at which each of up to four points must open. A gap may just close within the substep.
// `pressing` is the speed that their loads give them.
vec4 least_opening(vec4 gaps, vec4 pressing, Softness softness, float substep) {
    vec4 overlap = max(-gaps, 0.0), recovery = overlap * softness.recovery - pressing * softness.leak;
    return min(recovery, sqrt(2.0 * PARTING * overlap)) - max(gaps, 0.0) / substep;
}

// Two directions along a surface. In 2D the second is zero.
mat2x3 tangents_of(vec3 normal) {
    return mat2x3(sideways(normal), is_2d ? vec3(0.0) : cross(normal, sideways(normal)));
}

// The most speed along the surface that a unit impulse along it can give: the larger eigenvalue.
float sliding_mobility(mat2 along_tangents) {
    mat2 m = along_tangents;
    return (m[0].x + m[1].y) / 2.0 + length(vec2((m[0].x - m[1].y) / 2.0, m[0].y));
}

// Newton's law of bouncing: points that hit are driven apart at a `speed`, for as many substeps as that
// takes. Other contacts may help or hinder meanwhile. So that none gains energy, each keeps count of the
// work that it has done, and gives back no more than it took (Stronge's energetic restitution).
struct Rebound {
    float speed, opening;  // The speed that is wanted, or 0, and the one that there is.
    float energy;          // What it may yet give back, as the square of a speed.
    float sharing;         // How much more readily this contact's shares of the two move than the whole two.
};

// `rebound` has the last substep's speed and energy. `pressing` is the speed that its loads gave.
Rebound rebound_of(Rebound rebound, float pressing, float bounce) {
    float closing = -rebound.opening, was = rebound.speed;
    // An impulse's work goes by the mean of the speeds before and after it. The second is known only now.
    rebound.energy += closing * pressing / rebound.sharing;
    bool has_more = closing > 0.0 || rebound.energy > 0.01 * was * was;
    if (!(was > 0.0 && has_more && rebound.opening < 0.99 * was)) {
        rebound.speed = closing > SLOWEST_BOUNCE ? bounce * closing : 0.0;
        rebound.energy = (bounce * bounce - 1.0) * closing * closing;
    }
    rebound.speed *= float(bounce > 0.0);
    return rebound;
}

// The speed at which the points that hit must open.
float affordable_speed(Rebound rebound) {
    float squared = rebound.opening * rebound.opening + rebound.energy * rebound.sharing;
    return min(rebound.speed, sqrt(max(squared, 0.0)));
}

// `pressing` is the speed that this substep's loads give.
float energy_left(Rebound rebound, float pressing) {
    return rebound.energy - rebound.opening * pressing / rebound.sharing;
}

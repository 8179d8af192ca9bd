// The outermost of a field's contacts in eight directions. One patch may hold those of several ridges, in any
// arrangement, and four fixed directions could leave a plank on just a diagonal.
#include "physics/narrow/patch.glsl"

// `first` has the outermost of those that will touch first: it gives up STEEP of width for each of gap.
struct Spread { Patch even, odd, first; float radius; };
const float STEEP = 25.0;

// The odd directions are stretched with the part, so that they suit a long one.
Spread empty_spread(Patch empty, Part a, vec3 normal) {
    aim(empty, a, normal);
    Spread spread = Spread(empty, empty, empty, a.radius);
    vec3 side = 0.8 * empty.directions[0] - 0.6 * empty.directions[1], other = cross(normal, side);
    side /= max(bounding_reach(a, side), 1e-9);
    other /= max(bounding_reach(a, other), 1e-9);
    spread.odd.directions[0] = unit(0.35 * side + 0.94 * other);
    spread.odd.directions[1] = unit(0.35 * other - 0.94 * side);
    return spread;
}

// A field is not as flat as a face, so of points that lie close together the deepest must win. Otherwise the
// part would rock between a ridge's top and its shoulder.
float handicap_of(float gap, float radius) { return clamp(STEEP * gap, -0.05 * radius, 0.05 * radius); }

void offer(inout Spread spread, vec3 point, float gap) {
    offer(spread.even, point, gap, handicap_of(gap, spread.radius));
    offer(spread.odd, point, gap, handicap_of(gap, spread.radius));
    offer(spread.first, point, gap, STEEP * gap);
}

vec4 point_of(Spread spread, int k) {
    return k < 4 ? spread.even.points[k & 3] : k < 8 ? spread.odd.points[k & 3] : spread.first.points[k & 3];
}

void offer_all(inout Spread spread, Spread other) {
    for (int k = 0; k < 12; k++) offer(spread, point_of(other, k).xyz, point_of(other, k).w);
    if (other.even.deepest.w < spread.even.deepest.w) spread.even.deepest = other.even.deepest;
}

// In the directions of the one that has the deepest point.
Spread joined(Spread one, Spread other) {
    Spread kept = one;
    if (other.even.deepest.w < one.even.deepest.w) { kept = other; other = one; }
    offer_all(kept, other);
    return kept;
}

// The two ends of a diagonal, and the furthest point on each side of that. Each gives way to a point on its
// side of the part that will touch sooner, so that a plank lands on the tallest stems and not the outermost.
Patch best_four(Spread spread, Patch empty, Part a, vec3 normal) {
    aim(empty, a, normal);
    Spread best;
    for (int pass = 0; pass < 2; pass++) {
        best = Spread(empty, empty, empty, spread.radius);
        offer_all(best, spread);
        vec3 aside = cross(normal, best.even.points[0].xyz - best.even.points[2].xyz);
        if (length(aside) > 0.01 * spread.radius) empty.directions[1] = unit(aside);
    }
    Patch region = best.even;
    for (int k = 0; k < 4; k++) {
        vec4 sooner = best.first.points[k];
        bool is_better = dot(sooner.xyz, region.directions[k & 1]) * (k < 2 ? 1.0 : -1.0) > 0.0;
        for (int j = 0; j < 4; j++)
            is_better = is_better && distance(sooner.xyz, best.even.points[j].xyz) > 0.05 * spread.radius;
        region.points[k] = is_better ? sooner : region.points[k];
    }
    region.gap = region.deepest.w;
    return region;
}

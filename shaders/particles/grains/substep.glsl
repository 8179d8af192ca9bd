// One substep of semi-implicit Euler. Grains are soft to each other, and walls are rigid.
#include "particles/grains/common.glsl"
#include "particles/grains/held.glsl"

uniform Points pairs;
uniform Constant has_walls;

const float CHAIN = 2.0;  // A grain in single file has so many neighbours. Any other has a larger `crowd`.

// Cundall and Strack: a spring and a dashpot across each contact, and another pair along it, up to friction.
// A grain that lies inside another `slips` on everything, or friction would jam them so for good.
vec3 pushed_by_others(inout Point p, GrainLaw law, inout bool slips) {
    vec3 total = vec3(0.0);
    float diameter = 2.0 * law.radius, crowd = 0.0;
    int row = p.index * ROOM, end = row + ROOM;
    vec4 pair = vec4(pairs_anchor(row), pairs_other(row));
    while (row < end && pair.w >= 0.0) {
        int other = max(int(pair.w), 0);
        vec3 way = p.position - self_position(other), relative = p.velocity - self_velocity(other);
        vec3 n = unit(way);
        float span = length(pair.xyz), depth = min(span, diameter) - length(way), opening = dot(relative, n);
        // A grain's dashpots share what one could take, or together they would overshoot.
        float sharing = max(max(p.crowd, self_crowd(other)), CHAIN), damping = law.damping / sharing;
        float load = depth > 0.0 ? max(law.stiffness * depth - damping * opening, 0.0) : 0.0;
        float shear = is_anchored(span, diameter) ? SHEAR * law.stiffness : 0.0;
        bool is_parting = depth > 0.0 && diameter - span > depth + 0.1 * law.radius;
        // Real grains in single file roll off each other. With friction, these would stand as a tower.
        float grip = sharing > CHAIN && !is_parting ? law.friction * load : 0.0;
        slips = slips || is_parting;
        vec3 spring = limited(across(pair.xyz, n) * shear, grip);
        total += n * load + limited(spring - (relative - n * opening) * damping, grip);
        crowd += float(span > 0.0 && depth > min(opening * law.substep, 0.0));
        row++;
        pair = vec4(pairs_anchor(min(row, end - 1)), pairs_other(min(row, end - 1)));
    }
    p.crowd = row - (end - ROOM) > int(CHAIN) ? max(crowd, CHAIN + 1.0) : crowd;
    return total;
}

void update(inout Point p) {
    GrainLaw law = grain_law;
    bool slips = false;
    vec3 change = (p.push + pushed_by_others(p, law, slips)) * law.substep, velocity = p.velocity + change;
    p.unhindered += change;
    if (has_walls) velocity = held_by_walls(p, velocity, slips, law);
    p.velocity = velocity;
    p.position += velocity * law.substep;
}

// One substep of semi-implicit Euler. Grains are soft to each other, and walls are rigid.
#include "particles/grains/common.glsl"

uniform Points pairs;
uniform Points walls;
uniform Constant has_walls;

const float LEAST_CROWD = 2.0;
const float SLOP = 1e-3;  // Radii. A gap or an overlap this small is left, so that rounding moves nothing.
const int SWEEPS = 4;

// Cundall and Strack: a spring and a dashpot across each contact, and another pair along it, up to friction.
vec3 pushed_by_others(inout Point p, GrainLaw law) {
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
        float damping = law.damping / max(max(p.crowd, self_crowd(other)), LEAST_CROWD);
        float load = depth > 0.0 ? max(law.stiffness * depth - damping * opening, 0.0) : 0.0;
        float shear = is_anchored(span, diameter) ? SHEAR * law.stiffness : 0.0, grip = law.friction * load;
        vec3 spring = limited(across(pair.xyz, n) * shear, grip);
        total += n * load + limited(spring - (relative - n * opening) * damping, grip);
        crowd += float(span > 0.0 && depth > min(opening * law.substep, 0.0));
        row++;
        pair = vec4(pairs_anchor(min(row, end - 1)), pairs_other(min(row, end - 1)));
    }
    p.crowd = crowd;
    return total;
}

// The least speed away from a wall. An overlap is undone by `shift`, which leaves no speed behind.
float least_speed(Point p, vec4 plane, vec3 surface, float bounce, GrainLaw law, inout vec3 shift) {
    vec3 relative = p.velocity - surface;
    float h = law.substep, slop = SLOP * law.radius, closing = -dot(relative, plane.xyz);
    float gap = dot(p.position - surface * (h * float(repetition)), plane.xyz) - plane.w;
    shift += plane.xyz * clamp(-0.2 * (gap + slop), 0.0, (2.0 * law.parting + 0.25 * length(relative)) * h);
    bool rebounds = bounce > 0.0 && closing > 4.0 * law.parting && closing * h > gap - slop;
    return rebounds ? bounce * closing : -max(gap - slop, 0.0) / h;
}

// Corrects the velocity that one wall has `given`, within Coulomb's cone.
void hold(inout vec3 velocity, inout vec3 given, vec3 n, vec4 surface, float least) {
    vec3 free = velocity - given - surface.xyz;
    float load = max(least - dot(free, n), 0.0);
    given = n * load - limited(across(free, n), surface.w * load);
    velocity = free + given + surface.xyz;
}

vec3 held_by_walls(inout Point p, vec3 velocity, GrainLaw law) {
    int i = p.index, found = int(walls_found(i));
    if (found == 0) return velocity;
    // A wall that is not there has no normal, and so gives nothing.
    mat3x4 planes = mat3x4(walls_plane0(i), walls_plane1(i), walls_plane2(i));
    mat3x4 surfaces = mat3x4(walls_surface0(i), walls_surface1(i), walls_surface2(i));
    vec3 bounces = walls_bounces(i), least, shift = vec3(0.0);
    for (int k = 0; k < 3; k++) least[k] = least_speed(p, planes[k], surfaces[k].xyz, bounces[k], law, shift);
    mat3 given = mat3(0.0);
    for (int sweep = found > 1 ? 0 : SWEEPS - 1; sweep < SWEEPS; sweep++)
        for (int k = 0; k < 3; k++) hold(velocity, given[k], planes[k].xyz, surfaces[k], least[k]);
    p.position += shift;
    return velocity;
}

void update(inout Point p) {
    GrainLaw law = grain_law;
    vec3 change = (p.push + pushed_by_others(p, law)) * law.substep, velocity = p.velocity + change;
    p.unhindered += change;
    if (has_walls) velocity = held_by_walls(p, velocity, law);
    p.velocity = velocity;
    p.position += velocity * law.substep;
}

// How the planes that walls.glsl has found hold a grain in one substep.
#include "lib/response.glsl"
#include "particles/grains/common.glsl"

uniform Points walls;

const float SLOP = 1e-3;  // Radii. A gap or an overlap this small is left, so that rounding moves nothing.
const float LEAST_VOLUME = 1e-3;  // The square of what normals must span to make a corner.
const int SWEEPS = 3;

// The least speed away from a wall. An overlap is undone by `shift`, which leaves no speed behind.
float least_speed(Point p, vec4 plane, vec3 surface, float bounce, GrainLaw law, inout vec3 shift) {
    vec3 relative = p.velocity - surface;
    // Each has its own, or a file of grains in a corner would be too straight to fall.
    float slop = SLOP * law.radius * (1.0 + float((p.index * 157) & 255) / 256.0);
    float h = law.substep, closing = -dot(relative, plane.xyz);
    float gap = dot(p.position - surface * (h * float(repetition)), plane.xyz) - plane.w;
    shift += plane.xyz * clamp(-0.2 * (gap + slop), 0.0, (2.0 * law.parting + 0.25 * length(relative)) * h);
    bool rebounds = bounce > 0.0 && closing > 4.0 * law.parting && closing * h > gap - slop;
    return rebounds ? bounce * closing : -max(gap - slop, 0.0) / h;
}

// Corrects the velocity that one wall has `given`, within Coulomb's cone.
void hold(inout vec3 velocity, inout vec3 given, vec3 n, vec4 surface, float least) {
    vec3 free = velocity - given - surface.xyz;
    float load = max(least - dot(free, n), 0.0);
    given = engineRespond(n, free, surface.w, load, 0.0, 0.0).kick;
    velocity = free + given + surface.xyz;
}

// The loads that give each wall the speed it `lacks`, all at once. Taking turns would never end in a narrow
// groove, so turns only tell which walls bear any.
vec3 wedged(mat3 normals, vec3 lacks) {
    mat3 cosines = transpose(normals) * normals;
    vec3 loads = vec3(0.0);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int k = 0; k < 3; k++) loads[k] = max(loads[k] + lacks[k] - dot(cosines[k], loads), 0.0);
    vec3 bears = vec3(greaterThan(loads, vec3(0.0)));
    mat3 joint = matrixCompMult(cosines, outerProduct(bears, bears));
    for (int k = 0; k < 3; k++) joint[k][k] = 1.0;
    float volume = determinant(joint);
    vec3 exact = cofactors(joint) * (lacks * bears) / max(volume, LEAST_VOLUME);
    return volume > LEAST_VOLUME && all(greaterThanEqual(exact, vec3(0.0))) ? exact : vec3(0.0);
}

vec3 held_by_walls(inout Point p, vec3 velocity, bool slips, GrainLaw law) {
    int i = p.index, found = int(walls_found(i));
    if (found == 0) return velocity;
    // A wall that is not there has no normal, and so gives nothing.
    mat3x4 planes = mat3x4(walls_plane0(i), walls_plane1(i), walls_plane2(i));
    mat3x4 surfaces = mat3x4(walls_surface0(i), walls_surface1(i), walls_surface2(i));
    for (int k = 0; k < 3; k++) surfaces[k].w *= float(!slips);
    vec3 bounces = walls_bounces(i), least, shift = vec3(0.0);
    for (int k = 0; k < 3; k++) least[k] = least_speed(p, planes[k], surfaces[k].xyz, bounces[k], law, shift);
    mat3 given = mat3(0.0), normals = mat3(planes);
    if (found > 1) {
        vec3 lacks = least;
        for (int k = 0; k < 3; k++) lacks[k] -= dot(velocity - surfaces[k].xyz, normals[k]);
        // Closing jaws would shoot a grain out at many times their own speed.
        vec3 loads = wedged(normals, lacks);
        loads *= float(length(normals * loads) < 4.0 * length(lacks) + length(velocity - surfaces[0].xyz));
        given = mat3(normals[0] * loads.x, normals[1] * loads.y, normals[2] * loads.z);
        velocity += normals * loads;
    }
    for (int sweep = found > 1 ? 0 : SWEEPS - 1; sweep < SWEEPS; sweep++)
        for (int k = 0; k < 3; k++) hold(velocity, given[k], normals[k], surfaces[k], least[k]);
    p.position += shift;
    return velocity;
}

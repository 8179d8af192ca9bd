// Where a particle is born, and how fast it leaves.
#include "lib/scene.glsl"
#include "particles/scatter.glsl"

const int POINT = 0, SPHERE = 1, BOX = 2, RING = 3, CONE = 4, LINE = 5, SAMPLED = 6;

uniform Constant shape;
uniform Emission emission;
uniform Points samples;  // Places on a mesh or in a picture.
uniform PerPoint early_velocity;
uniform PerPoint late_velocity;

// A distance from the centre that fills the shell evenly.
float shell(float r, float dimensions) {
    float hollow = pow(max(1.0 - emission.thickness, 1e-10), dimensions);
    return emission.radius * pow(mix(hollow, 1.0, r), 1.0 / dimensions);
}

vec3 place(int n, float when, vec3 origin, out vec3 outward) {
    vec3 r = random3(n, 0);
    outward = heading(r);
    if (shape == SAMPLED) return samples_position(n % samples_count);
    if (shape == POINT) return vec3(0.0);
    if (shape == LINE) return (mix(emission.early_line_end, emission.late_line_end, when) - origin) * r.z;
    if (shape == SPHERE || (shape == RING && is_2d)) return outward * shell(r.z, is_2d ? 2.0 : 3.0);
    if (shape == BOX) {
        outward = unit(confine((r - 0.5) * emission.box_size));
        return (r - 0.5) * emission.box_size;
    }
    vec3 axis = unit(mix(emission.early_axis, emission.late_axis, when));
    vec3 side = sideways(axis);
    vec3 radial = side * cos(TAU * r.x) + cross(axis, side) * sin(TAU * r.x);
    if (shape == CONE && is_2d) {
        float lean = emission.cone_angle * (2.0 * r.y - 1.0);
        outward = axis * cos(lean) + side * sin(lean);
        return side * emission.radius * (2.0 * r.z - 1.0);
    }
    // Equal steps in the cosine cover equal solid angles.
    float rise = shape == RING ? 0.0 : mix(1.0, cos(emission.cone_angle), r.y);
    outward = axis * rise + radial * sqrt(max(1.0 - rise * rise, 0.0));
    return radial * shell(r.z, 2.0);
}

// Birth number n, `age` seconds before the end of the step. A sub-emitter moves with its `parent`.
void give_birth(inout Point p, int n, float age, vec3 parent_position, vec3 parent_velocity) {
    float when = 1.0 - age / dt;
    // The parabola through the three samples of the path.
    vec3 half_way = emission.middle - emission.start, whole_way = emission.end - emission.start;
    vec3 slope = 4.0 * half_way - whole_way, bend = 2.0 * whole_way - 4.0 * half_way;
    vec3 origin = emission.start + (slope + bend * when) * when, outward;
    p.position = confine(parent_position + origin + place(n, when, origin, outward));
    p.velocity = vec3(0.0);
    p.age = 0.0;
    p.lifetime = mix(emission.lifetimes.x, emission.lifetimes.y, random(n, 4));
    p.velocity = confine(mix(early_velocity(probe(p)), late_velocity(probe(p)), when)
                       + outward * mix(emission.speeds.x, emission.speeds.y, random(n, 3))
                       + emission.spread * in_ball(random3(n, 5))
                       + emission.inherit * (parent_velocity + (slope + 2.0 * bend * when) / dt));
    advance(p, vec3(0.0), age);
    p.age = age;
#ifdef POINT_HAS_died
    p.died = p.impact = 0.0;
#endif
#ifdef POINT_HAS_sway
    p.sway = p.velocity;
#endif
}

// Where a particle is born, and how fast it leaves.
#include "lib/surface_point.glsl"
#include "particles/life.glsl"
#include "particles/path.glsl"
#include "particles/samples.glsl"
#include "particles/scatter.glsl"

const int POINT = 0, SPHERE = 1, BOX = 2, RING = 3, CONE = 4, LINE = 5, SAMPLED = 6;

uniform Constant shape;
uniform Points samples;  // Places on a mesh or in a picture.
#ifdef samples_HAS_corners
uniform Points surface;
#endif
#ifdef samples_HAS_uv
uniform sampler2D picture;
#endif
uniform Constant takes_color;
uniform PerPoint early_velocity;
uniform PerPoint late_velocity;
uniform Constant has_mask;
uniform PerPoint mask;

// A distance from the centre that fills the shell evenly.
float shell(float r, float dimensions) {
    float hollow = pow(max(1.0 - emission.thickness, 1e-10), dimensions);
    return emission.radius * pow(mix(hollow, 1.0, r), 1.0 / dimensions);
}

// Where sample n was, `age` seconds ago.
Spot sampled_spot(int n, float age) {
    int k = n % samples_count;
#ifdef samples_HAS_corners
    vec3 corners = samples_corners(k);
    Spot spot = spot_among(samples_weights(k), AT_CORNERS(surface_position, corners),
        AT_CORNERS(surface_velocity, corners));
    spot.position -= spot.velocity * age;
    return spot;
#elif defined(samples_HAS_normal)
    return Spot(samples_position(k), vec3(0.0), samples_normal(k));
#else
    return Spot(samples_position(k), vec3(0.0), vec3(0.0));
#endif
}

vec4 sampled_color(int n) {
#if defined(samples_HAS_uv)
    if (takes_color) return picture_color(picture, samples_uv(n % samples_count));
#elif defined(samples_HAS_color)
    if (takes_color) return samples_color(n % samples_count);
#endif
    return vec4(1.0);
}

vec3 place(int n, float when, vec3 origin, out vec3 outward) {
    vec3 r = random3(n, 0);
    outward = heading(r);
    if (shape == POINT || shape == SAMPLED) return vec3(0.0);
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

// What a birth starts from, beyond its emitter: a parent, or what an event carries.
struct Origin {
    vec3 parent_position, parent_velocity;
    vec3 position, velocity;
    vec4 turn, tint;
    float scale;
    bool is_placed;  // Its position stands in for whatever the emitter follows.
};

const Origin NO_ORIGIN =
    Origin(vec3(0.0), vec3(0.0), vec3(0.0), vec3(0.0), vec4(0.0, 0.0, 0.0, 1.0), vec4(1.0), 1.0, false);

const int MASK_TRIES = 64;

// What the mask says of the place that number n would be born at.
float mask_at(int n, float when, vec3 center, Origin from) {
    vec3 outward, offset = place(n, when, center, outward);
    Spot spot = Spot(vec3(0.0), vec3(0.0), vec3(0.0));
    if (shape == SAMPLED) spot = sampled_spot(n, 0.0);
    surface_point = SurfacePoint(outward, vec2(0.0), offset);
#ifdef samples_HAS_local
    int k = n % samples_count;
    surface_point = SurfacePoint(samples_facing(k), samples_mask_uv(k), samples_local(k));
#endif
    if (spot.normal != vec3(0.0)) surface_point.normal = spot.normal;
    vec3 arm = center + spot.position + offset;
    vec3 position = from.parent_position + from.position + frame_turned(from.turn, arm * from.scale);
    if (is_framed) position = framed_point(frames_pose(from.is_placed ? 0 : emission.frame, when), position);
    return mask(Probe(confine(position), vec3(0.0), 0.0, 0.0, 0.0));
}

// Birth n takes the place of the first of some other numbers that the mask accepts. It is -1 if there is
// none.
int past_mask(int n, float when, vec3 center, Origin from) {
    int found = -1;
    for (int k = 0; k < MASK_TRIES && found < 0; k++) {
        int tried = int(random(n, 64 + k) * 16777216.0);
        found = random(n, 64 + MASK_TRIES + k) < mask_at(tried, when, center, from) ? tried : -1;
    }
    return found;
}

// Birth number n, `age` seconds before the end of the step.
void give_birth(inout Point p, int n, float age, Origin from) {
    // A local emitter's particles have already been carried to where it ends the step.
    float when = emission.is_local ? 1.0 : saturated(1.0 - age / dt);
    vec3 center = emitter_center(when), outward;
    center -= when < emission.jump_at ? emission.jump : vec3(0.0);
    int found = has_mask ? past_mask(n, when, center, from) : n, placed = has_mask ? max(found, 0) : n;
    Spot spot = Spot(vec3(0.0), vec3(0.0), vec3(0.0));
    if (shape == SAMPLED) spot = sampled_spot(placed, age);
    vec3 arm = center + spot.position + place(placed, when, center, outward);
    outward = spot.normal == vec3(0.0) ? outward : spot.normal;
    p.position = confine(from.parent_position + arm);
    p.velocity = vec3(0.0);
    p.age = 0.0;
    p.lifetime = mix(emission.lifetimes.x, emission.lifetimes.y, random(n, 4));
    if (has_mask && found < 0) p.lifetime = 0.0;
    vec3 velocity = mix(early_velocity(probe(p)), late_velocity(probe(p)), when)
        + outward * mix(emission.speeds.x, emission.speeds.y, random(n, 3))
        + emission.spread * in_ball(random3(n, 5));
    vec3 position = from.parent_position + from.position + frame_turned(from.turn, arm * from.scale);
    vec3 own_velocity = emitter_stride(when) / dt + spot.velocity;
    velocity = frame_turned(from.turn, velocity * from.scale);
    if (is_framed) {
        FramePose pose = frames_pose(from.is_placed ? 0 : emission.frame, when);
        position = framed_point(pose, position);
        velocity = framed_vector(pose, velocity);
        own_velocity = framed_vector(pose, own_velocity) + framed_stride(pose, position) / dt;
        p.lifetime = pose.is_present ? p.lifetime : 0.0;
    }
    own_velocity = emission.is_local ? vec3(0.0) : own_velocity;
    p.position = confine(position);
    p.velocity = confine(velocity + from.velocity + emission.inherit * (from.parent_velocity + own_velocity));
    Point was = p;
#ifdef samples_HAS_normal
    p.position += p.velocity * age;  // Those are the mouth of a pipe, where no force acts yet.
#else
    fly(p, vec3(0.0), age, kick_time(age));
#endif
    live_through(p, was, age, emission.is_fragile);
#ifdef POINT_HAS_died
    p.died = -p.died;  // Until the next step.
    p.impact = -p.impact;
#endif
#ifdef POINT_HAS_sway
    p.sway = p.velocity;
#endif
#ifdef POINT_HAS_has_moved
    p.has_moved = 0.0;
#endif
#ifdef POINT_HAS_tint
    p.tint = from.tint * sampled_color(placed);
    p.scale = from.scale;
#endif
}

// Where the parts were at the moment being drawn.
#include "physics/shapes/table.glsl"

uniform Points pose;
uniform Points motion;
uniform float ago;
uniform Points tints;   // The colours that a program has given the effect's parts. An alpha below 0 is none.
uniform int first_own;  // The effect's first part.
uniform PerPoint color;

// Its seed goes by its number within its own effect, so it looks the same whatever shares its world.
vec4 color_of(int body, vec3 velocity) {
    Probe point = pose_probe(body);
    point.velocity = velocity;
    point.seed = tints_probe(body - first_own).seed;
    return color(point);
}

vec4 tinted(int body, vec4 own) {
    vec4 tint = tints_color(body - first_own);
    return tint.a < 0.0 ? own : tint;
}

// A direction that is fixed to a part. The polynomial is tan(θ/2) / θ.
vec3 turned_back(int id, vec3 way) {
    vec3 turn = motion_spin(traits_of(id).body) * -ago;
    vec4 q = normalize(vec4(turn * (0.5 + dot(turn, turn) / 24.0), 1.0));
    return way + 2.0 * cross(q.xyz, cross(q.xyz, way) + q.w * way);
}

vec3 moved_back(int id, vec3 place) {
    int body = traits_of(id).body;
    vec3 arm = place - pose_position(body);
    return place + (turned_back(id, arm) - arm) - motion_velocity(body) * ago;
}

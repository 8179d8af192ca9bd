// Comes before a kernel's own code. The POINT_ macros are generated from the set's channels.

uniform float dt;
uniform float time;
uniform int step_index;
uniform int engine_home_frame;  // That of the instance that the kernel's effect lies in.
uniform int repetition;  // From 0 to `times` - 1.
uniform ivec2 kernel_span;
uniform Constant is_2d;
// The set as it was before this kernel: self_position(i), self_count and so on.
uniform Points self;

struct Point {
    int index;
    POINT_FIELDS
};

Probe probe(Point p) { return POINT_PROBE; }

float random(int index, int stream) { return random(selfRandomSeed, index, stream); }

vec3 confine(vec3 v) { return is_2d ? vec3(v.xy, 0.0) : v; }

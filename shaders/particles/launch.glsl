// The births of many events in one pass. Each looks up its own in the table that launches.py writes.
#include "particles/emitter.glsl"

const int MOST_A_PASS = 256;

uniform Points launches;
uniform int serial, first, launch_count;

void update(inout Point p) {
    int k = p.index - kernel_span.x, before = 0;
    for (int stride = MOST_A_PASS / 2; stride > 0; stride /= 2) {
        int tried = min(before + stride, launch_count - 1);
        before = launches_Launch(0, max(tried - 1, 0)).end <= first + k ? tried : before;
    }
    Launch launch = launches_Launch(0, before);
    give_birth(p, serial + k, clamp(launch.age, 0.0, dt),
               Origin(vec3(0.0), vec3(0.0), launch.position, launch.velocity, launch.turn, launch.tint,
                      launch.scale, launch.is_placed));
}

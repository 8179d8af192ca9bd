// The births of many events in one pass. Each looks up its own in the table that launches.py writes.
#include "particles/emitter.glsl"

const int LAUNCH_ROWS = 5, MOST_A_PASS = 256;

uniform Points launches;
uniform int serial, first, launch_count;

void update(inout Point p) {
    int k = p.index - kernel_span.x, before = 0;
    for (int stride = MOST_A_PASS / 2; stride > 0; stride /= 2) {
        int tried = min(before + stride, launch_count - 1);
        float end = launches_row(max(tried - 1, 0) * LAUNCH_ROWS + 4).x;
        before = end <= float(first + k) ? tried : before;
    }
    int at = before * LAUNCH_ROWS;
    vec4 place = launches_row(at), motion = launches_row(at + 1);
    give_birth(p, serial + k, clamp(motion.w, 0.0, dt),
               Origin(vec3(0.0), vec3(0.0), place.xyz, motion.xyz, launches_row(at + 2), launches_row(at + 3),
                      place.w, launches_row(at + 4).y > 0.0));
}

// Adds up each body's impulses. An effect may have several partners, and runs this once for each.
#include "physics/coupling/gather/kicks.glsl"

uniform Points runs;
uniform Points sums;
uniform Constant is_first;

void update(inout Point p) {
    if (is_first) clear(p);
    ivec2 run = ivec2(runs_run(p.index));
    int first = min((run.x + block - 1) / block * block, run.y), last = max(run.y / block * block, first);
    for (int k = run.x; k < run.y - (last - first); k++) add_end(p, k < first ? k : k + last - first);
    for (int k = first / block; k < last / block; k++) {
        p.impulse += sums_impulse(k);
        p.torque += sums_torque(k);
        p.kept_impulse += sums_kept_impulse(k);
        p.kept_torque += sums_kept_torque(k);
        p.holds += sums_holds(k);
    }
    p.contacts += float(run.y - run.x);
}

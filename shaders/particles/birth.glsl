// Runs on just the slots being born. Each birth has its own moment inside the step.
#include "particles/emitter.glsl"

uniform int serial;
uniform float first_age, interval;

void update(inout Point p) {
    int k = p.index - kernel_span.x;
    give_birth(p, serial + k, clamp(first_age - float(k) * interval, 0.0, dt), NO_ORIGIN);
}

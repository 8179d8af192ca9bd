// Births by distance. It runs over a whole ring of slots, and each asks the odometer if its turn has come.
#include "particles/emitter.glsl"

uniform Points odometer;
uniform int serial;

void update(inout Point p) {
    int size = kernel_span.y - kernel_span.x;
    int first = int(odometer_serial(0)), births = int(odometer_births(0));
    int k = (p.index - kernel_span.x + size - first % size) % size;
    if (k >= births) return;
    k += (births - 1 - k) / size * size;
    float when = saturated((float(k + 1) - odometer_owed(0)) / odometer_gain(0));
    give_birth(p, serial + first + k, (1.0 - when) * dt, NO_ORIGIN);
}

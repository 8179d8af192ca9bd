// Each birth tries some cells of a depth input's maps, and is lost if nobody is in any of them.
#include "particles/emitter.glsl"

uniform Cells maps;
uniform int serial;
uniform float first_age, interval;

void update(inout Point p) {
    int k = p.index - kernel_span.x, n = serial + k, cell = -1;
    for (int attempt = 0; attempt < 16; attempt++) {
        int tried = int(random(n, 32 + attempt) * float(maps_count));
        cell = maps_presence(tried) > 0.5 ? tried : cell;
    }
    vec3 jitter = vec3((vec2(random(n, 30), random(n, 31)) - 0.5) * maps_spacing.xy, 0.0);
    float age = clamp(first_age - float(k) * interval, 0.0, dt);
    Origin from = NO_ORIGIN;
    from.parent_position = maps_position(max(cell, 0)) + jitter;
    from.parent_velocity = maps_velocity(max(cell, 0));
    give_birth(p, n, age, from);
    if (cell < 0) p.lifetime = 0.0;
}

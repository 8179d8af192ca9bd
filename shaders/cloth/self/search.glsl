// Lists the eight points that will come nearest to each before the next search, but for its own neighbours.
#include "lib/nearest_eight.glsl"

uniform Points cloth;
uniform Points foreseen;
uniform Grid near;
uniform Layers layers;
uniform float seconds;

const float CLOSING_IN = 0.9;  // A point that stays as far off as it is at rest needs no watching.
const int MOST_IN_A_RUN = 256;  // More than fit, unless the cloth has been crushed.

// The square of the least distance, from `half_time` before the middle to as long after it.
float closest_approach(vec3 offset, vec3 velocity, float half_time) {
    float when = clamp(-dot(offset, velocity) / max(dot(velocity, velocity), 1e-12), -half_time, half_time);
    return dot(offset + velocity * when, offset + velocity * when);
}

void update(inout Point p) {
    vec3 position = foreseen_position(p.index), velocity = foreseen_velocity(p.index);
    vec3 rest = cloth_rest(p.index);
    float reach = layers.reach, kin = layers.kin, half_time = seconds / 2.0;
    Nearest nearest = none_yet(float(p.index));
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(position, row);
        for (int k = run.x; k < min(run.y, run.x + MOST_IN_A_RUN); k++) {
            int other = near_id(near_place(k));
            vec3 offset = foreseen_position(other) - position;
            float least = closest_approach(offset, foreseen_velocity(other) - velocity, half_time);
            float at_rest = distance(cloth_rest(other), rest);
            if (length(offset) < reach && at_rest > kin && sqrt(least) < CLOSING_IN * at_rest)
                insert(nearest, least, float(other));
        }
    }
    p.nearer = vec4(nearest.id[0], nearest.id[1], nearest.id[2], nearest.id[3]);
    p.further = vec4(nearest.id[4], nearest.id[5], nearest.id[6], nearest.id[7]);
}

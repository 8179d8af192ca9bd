// Lists the eight points that will come nearest to each before the next search, but for its own neighbours.
uniform Points cloth;
uniform Points foreseen;
uniform Grid near;
uniform Layers layers;
uniform float seconds;

const int PARTNERS = 8;
const float CLOSING_IN = 0.9;  // A point that stays as far off as it is at rest needs no watching.
const int MOST_IN_A_RUN = 256;  // More than fit, unless the cloth has been crushed.

struct Nearest {
    float gap[PARTNERS];  // Squared, and in rising order.
    float index[PARTNERS];
};

void insert(inout Nearest nearest, float gap, float index) {
    for (int k = 0; k < PARTNERS; k++) {
        vec2 held = vec2(nearest.gap[k], nearest.index[k]);
        bool is_nearer = gap < held.x;
        nearest.gap[k] = is_nearer ? gap : held.x;
        nearest.index[k] = is_nearer ? index : held.y;
        gap = is_nearer ? held.x : gap;
        index = is_nearer ? held.y : index;
    }
}

// The square of the least distance, from `half_time` before the middle to as long after it.
float closest_approach(vec3 offset, vec3 velocity, float half_time) {
    float when = clamp(-dot(offset, velocity) / max(dot(velocity, velocity), 1e-12), -half_time, half_time);
    return dot(offset + velocity * when, offset + velocity * when);
}

void update(inout Point p) {
    vec3 position = foreseen_position(p.index), velocity = foreseen_velocity(p.index);
    vec3 rest = cloth_rest(p.index);
    float reach = layers.reach, kin = layers.kin, half_time = seconds / 2.0;
    Nearest nearest;
    for (int k = 0; k < PARTNERS; k++) {
        nearest.gap[k] = 1e30;
        nearest.index[k] = float(p.index);
    }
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
    p.nearer = vec4(nearest.index[0], nearest.index[1], nearest.index[2], nearest.index[3]);
    p.further = vec4(nearest.index[4], nearest.index[5], nearest.index[6], nearest.index[7]);
}

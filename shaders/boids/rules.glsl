// Separation, alignment and cohesion, for each member of `flock`. Every weight falls smoothly to zero
// at its limit, so a neighbour that is only just in range changes nothing.
uniform Points flock;
uniform Grid near;
#include "boids/crowd.glsl"
uniform Rules rules;

// llvmpipe ends a shader's loops after 65,535 turns, so a run's candidates past this many go four a turn.
// Most runs are short, and are faster taken singly.
const int SHORT_RUN = 128;

struct Watcher {
    int place;
    vec3 position, heading;
    float per_radius, per_space, edge_of_view;
};

struct Sums {
    vec3 away, offsets, velocities;
    float weight, coincident;
};

// `other` stands for `crowd` members.
void notice(Watcher own, int other, float crowd, inout Sums sums) {
    vec3 offset = flock_position(other) - own.position;
    float squared = other != own.place ? dot(offset, offset) : 1e30;
    float per_distance = inversesqrt(max(squared, 1e-12)), gap = squared * per_distance;
    float crowding = max(1.0 - gap * own.per_space, 0.0);
    float seen = saturated((dot(offset, own.heading) * per_distance - own.edge_of_view) * 10.0 + 1.0);
    float weight = squared < 1e-12 ? 0.0 : max(1.0 - gap * own.per_radius, 0.0) * seen * crowd;
    sums.coincident += squared < 1e-12 ? crowd : 0.0;
    sums.away -= offset * (per_distance * crowding * crowding * crowd);
    sums.offsets += offset * weight;
    sums.velocities += flock_velocity(other) * weight;
    sums.weight += weight;
}

Sums survey(Watcher own) {
    Sums sums = Sums(vec3(0.0), vec3(0.0), vec3(0.0), 0.0, 0.0);
    int longest = 0;
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(own.position, row);
        longest = max(longest, run.y - run.x);
        for (int k = run.x; k < min(run.y, run.x + SHORT_RUN); k++) notice(own, near_place(k), 1.0, sums);
    }
    for (int row = longest > SHORT_RUN ? 0 : near_rows; row < near_rows; row++) {
        ivec2 run = near_run(own.position, row);
        int stride = sampling_stride(run);
        for (int k = run.x + SHORT_RUN + own.place % stride; k < run.y; k += 4 * stride) {
            for (int j = 0; j < 4; j++) {
                int at = k + j * stride;
                notice(own, near_place(min(at, run.y - 1)), at < run.y ? float(stride) : 0.0, sums);
            }
        }
    }
    return sums;
}

void update(inout Point p) {
    vec3 velocity = flock_velocity(p.index);
    Watcher own = Watcher(p.index, flock_position(p.index), unit(velocity),
                          1.0 / rules.radius, 1.0 / rules.personal_space, rules.view_cosine);
    Sums sums = survey(own);
    // Members at the very same place have no direction between them, so each picks its own.
    int id = near_id(p.index);
    vec3 own_way = unit(confine(vec3(random(id, 8), random(id, 9), random(id, 10)) - 0.5));
    vec3 away = sums.away + own_way * min(sums.coincident, 1.0);
    vec3 pull = rules.alignment * 3.0 * (sums.velocities - velocity * sums.weight)
        + rules.cohesion * 2.0 * rules.top_speed * own.per_radius * sums.offsets;
    p.steering = rules.separation * 6.0 * rules.top_speed * limited(away, 1.0) + pull / (sums.weight + 0.1);
}

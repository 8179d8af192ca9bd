// Separation, alignment and cohesion, for each member of `flock`. Every weight falls smoothly to zero
// at its limit, so a neighbour that is only just in range changes nothing.
uniform Points flock;
uniform Grid near;
uniform float radius, personal_space, view_cosine, top_speed;
uniform vec3 gains;  // Separation, alignment and cohesion.

void update(inout Point p) {
    vec3 position = flock_position(p.index), velocity = flock_velocity(p.index), heading = unit(velocity);
    float per_radius = 1.0 / radius, per_space = 1.0 / personal_space, edge_of_view = view_cosine;
    vec3 away = vec3(0.0), offsets = vec3(0.0), velocities = vec3(0.0);
    float total = 0.0, coincident = -1.0;
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(position, row);
        // Four a turn, as llvmpipe ends a shader's loops after 65,535 turns.
        for (int k = run.x; k < run.y; k += 4) {
            for (int j = 0; j < 4; j++) {
                int other = near_place(min(k + j, run.y - 1));
                vec3 offset = flock_position(other) - position;
                float squared = k + j < run.y ? dot(offset, offset) : 1e30;
                float per_distance = inversesqrt(max(squared, 1e-12)), gap = squared * per_distance;
                float crowding = max(1.0 - gap * per_space, 0.0);
                float seen = saturated((dot(offset, heading) * per_distance - edge_of_view) * 10.0 + 1.0);
                float weight = squared < 1e-12 ? 0.0 : max(1.0 - gap * per_radius, 0.0) * seen;
                coincident += float(squared < 1e-12);
                away -= offset * (per_distance * crowding * crowding);
                offsets += offset * weight;
                velocities += flock_velocity(other) * weight;
                total += weight;
            }
        }
    }
    // Members at the very same place have no direction between them, so each picks its own.
    int id = near_id(p.index);
    away += unit(confine(vec3(random(id, 8), random(id, 9), random(id, 10)) - 0.5)) * min(coincident, 1.0);
    vec3 pull = gains.y * 3.0 * (velocities - velocity * total) + gains.z * 2.0 * top_speed * per_radius * offsets;
    p.steering = gains.x * 6.0 * top_speed * limited(away, 1.0) + pull / (total + 0.1);
}

// Adds the urge to flee, or with a negative strength to chase, another effect's points.
uniform Points flock;
uniform Points others;
uniform Grid near;
uniform float radius, strength;

void update(inout Point p) {
    vec3 position = flock_position(p.index), away = vec3(0.0);
    float per_radius = 1.0 / radius;
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(position, row);
        for (int k = run.x; k < run.y; k++) {
            int other = near_id(near_place(k));
            vec3 offset = position - others_position(other);
            if (others_alive(other)) away += unit(offset) * max(1.0 - length(offset) * per_radius, 0.0);
        }
    }
    p.steering += strength * limited(away, 1.0);
}

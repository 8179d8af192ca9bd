// Adds the urge to flee, or with a negative strength to chase, another effect's points.
uniform Points flock;
uniform Points others;
uniform Grid near;
#include "boids/crowd.glsl"
uniform float radius, strength;

void update(inout Point p) {
    vec3 position = flock_position(p.index), away = vec3(0.0);
    float per_radius = 1.0 / radius;
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(position, row);
        int stride = sampling_stride(run);
        for (int k = run.x + p.index % stride; k < run.y; k += stride) {
            int other = near_id(near_place(k));
            vec3 offset = position - others_position(other);
            float nearness = max(1.0 - length(offset) * per_radius, 0.0);
            if (others_alive(other) && nearness > 0.0) away += unit(offset) * nearness * float(stride);
        }
    }
    p.steering += strength * limited(away, 1.0);
}

uniform Cells air;
uniform float rate;

// Outside the grid the air is still.
vec3 acceleration(Probe point) {
    vec3 beyond = confine(abs(point.position - air_center) - air_size / 2.0);
    bool is_inside = all(lessThanEqual(beyond, vec3(0.0)));
    return rate * ((is_inside ? air_velocity_at(point.position) : vec3(0.0)) - point.velocity);
}

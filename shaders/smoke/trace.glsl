// The way back to where each cell's air was a step ago, by the midpoint rule, and its vorticity.
uniform Cells air;

vec3 slope(ivec3 cell, ivec3 way, float spacing) {
    return (air_velocity(cell + way) - air_velocity(cell - way)) / (2.0 * spacing);
}

void update(inout Point p) {
    vec3 velocity = air_velocity(p.index);
    p.back = -dt * air_velocity_at(p.position - velocity * (dt / 2.0));
    p.onward = p.back + 2.0 * dt * velocity;  // The path bends the same way in both directions.
    vec3 x = slope(p.cell, ivec3(1, 0, 0), air_spacing.x), y = slope(p.cell, ivec3(0, 1, 0), air_spacing.y);
    vec3 z = is_2d ? vec3(0.0) : slope(p.cell, ivec3(0, 0, 1), air_spacing.z);
    p.curl = vec3(y.z - z.y, z.x - x.z, x.y - y.x);
    p.haste = dt * dt * (dot(x, x) + dot(y, y) + dot(z, z));
    p.swirl = length(p.curl);
}

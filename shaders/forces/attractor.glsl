uniform vec3 position;
uniform float strength, radius, falloff;

// Plummer softening: finite at the centre, and strength / r^falloff far away.
vec3 acceleration(Probe point) {
    vec3 offset = position - point.position;
    return offset * strength * pow(dot(offset, offset) + radius * radius, -0.5 - 0.5 * falloff);
}

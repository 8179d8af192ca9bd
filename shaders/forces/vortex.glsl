uniform vec3 position, axis;
uniform float strength, pull, radius;

vec3 acceleration(Probe point) {
    vec3 outward = across(point.position - position, axis);
    return (strength * cross(axis, outward) - pull * outward) * 2.0 * radius
        / (dot(outward, outward) + radius * radius);
}

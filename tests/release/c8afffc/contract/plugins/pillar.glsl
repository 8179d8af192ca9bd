uniform vec3 position;
uniform float radius;

float signed_distance(vec3 p, out vec3 normal) {
    vec3 outward = across(p - position, vec3(0.0, 1.0, 0.0));
    normal = unit(outward);
    return length(outward) - radius;
}

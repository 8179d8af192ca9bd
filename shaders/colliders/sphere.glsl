uniform vec3 position;
uniform float radius;
uniform bool inside;

float signed_distance(vec3 p, out vec3 outward) {
    vec3 offset = p - confine(position);
    float from_center = length(offset), side = inside ? -1.0 : 1.0;
    outward = side * (from_center < 1e-9 ? vec3(0.0, 1.0, 0.0) : offset / from_center);
    return side * (from_center - radius);
}

uniform vec3 position;
uniform float radius;
uniform bool inside;

float signed_distance(vec3 p, out vec3 outward) {
    float from_center = distance(p, position), side = inside ? -1.0 : 1.0;
    outward = side * (from_center < 1e-9 ? vec3(0.0, 1.0, 0.0) : (p - position) / from_center);
    return side * (from_center - radius);
}

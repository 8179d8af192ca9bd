uniform vec3 center, axis, aside;  // `aside` is at right angles to the axis.
uniform float half_length, radius;
uniform bool inside;

float signed_distance(vec3 p, out vec3 outward) {
    vec3 offset = p - center - axis * clamp(dot(p - center, axis), -half_length, half_length);
    float from_axis = length(offset), side = inside ? -1.0 : 1.0;
    outward = side * (from_axis < 1e-6 ? aside : offset / from_axis);
    return side * (from_axis - radius);
}

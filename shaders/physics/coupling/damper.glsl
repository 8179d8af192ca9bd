// What a point's damper leaves of a velocity: it takes the share `braking`, and more along an axis.
mat3 damping_of(float braking, vec3 axis) { return mat3(1.0 - braking) - outerProduct(axis, axis); }

vec3 damped(float braking, vec3 axis, vec3 velocity) { return damping_of(braking, axis) * velocity; }

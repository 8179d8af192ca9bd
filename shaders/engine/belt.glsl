// Comes after the code of a collider that has a `surface_velocity`.
uniform vec3 collider_belt;

vec3 collider_belt_velocity() { return collider_belt; }

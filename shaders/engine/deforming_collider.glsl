// Comes after the motion of a collider that can deform, which the engine has named `collider_whole_velocity`.
vec3 collider_velocity(vec3 p) { return collider_whole_velocity(p) + deforming_velocity(p); }

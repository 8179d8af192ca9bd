// Comes after a collider's own code.
uniform Constant collider_moves;
uniform vec3 collider_motion[3];  // A centre, the velocity there, and the spin.
uniform vec2 collider_surface;    // Friction and bounce.

vec3 collider_velocity(vec3 p) {
    return collider_motion[1] + cross(collider_motion[2], p - collider_motion[0]);
}

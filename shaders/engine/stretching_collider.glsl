// Takes the place of collider.glsl for one that can stretch. The twin of `Motion.at`.
uniform Constant collider_moves;
uniform vec3 collider_motion[5];  // A centre, the velocity there, the spin, the reach and the stretch.
uniform vec2 collider_surface;    // Friction and bounce.

vec3 collider_velocity(vec3 p) {
    vec3 arm = p - collider_motion[0], reach = collider_motion[3];
    float along = clamp(dot(arm, reach) / max(dot(reach, reach), 1e-12), -1.0, 1.0);
    return collider_motion[1] + cross(collider_motion[2], arm) + collider_motion[4] * along;
}

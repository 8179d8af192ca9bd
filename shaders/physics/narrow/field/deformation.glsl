// How a collider's surface moves, beyond what its fixed part and its `surface_velocity` say.
#include "lib/scene.glsl"
#include "physics/shapes/part.glsl"

vec3 deformation_at(Part b, vec3 place) {
    if (b.collider < 0) return vec3(0.0);
    Contact contact = scene_solid_contact(b.collider, place, dt);
    vec3 known = velocity_at(b, place) + across(pose_belt(b.id), contact.normal);
    return confine(contact.velocity - known);
}

// Of the surfaces nearest to a's centre and to the ends of its axes.
float fastest_deformation(Part a, Part b) {
    float fastest = 0.0;
    for (int k = -3; k <= 3; k++) {
        vec3 arm = confine(a.axes[max(abs(k) - 1, 0)]) * (0.5 * sign(float(k)));
        fastest = max(fastest, length(deformation_at(b, a.position + arm)));
    }
    return fastest;
}

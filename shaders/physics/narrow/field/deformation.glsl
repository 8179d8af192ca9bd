// How a collider's surface moves, beyond what its fixed part and its `surface_velocity` say.
#include "lib/scene.glsl"
#include "physics/shapes/part.glsl"

vec3 deformation_at(Part b, vec3 place) {
    int collider = b.kind == FIELD ? table_Shape(traits_of(b.id).shape_at, 0).collider : -1;
    if (collider < 0) return vec3(0.0);
    Contact contact = scene_solid_contact(collider, place, dt);
    vec3 known = b.velocity + cross(b.spin, place - b.position) + across(pose_belt(b.id), contact.normal);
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

#include "physics/shapes/part.glsl"

uniform Points wobble;
uniform int corners_at;

void update(inout Point p) {
    PartPoint corner = table_PartPoint(corners_at, p.index);
    Part part = part_of(corner.part);
    vec3 arm = part.axes * corner.place;
    p.lifetime = pose_present(part.id);
    p.position = part.position + arm;
    p.velocity = motion_velocity(part.body) 
        + cross(motion_spin(part.body), part.position - pose_position(part.body) + arm);
#ifdef wobble_HAS_stretch
    p.velocity += symmetric(wobble_stretch_rate(part.id), wobble_shear_rate(part.id)) * arm;
#endif
}

#include "bodies/part.glsl"

uniform Points wobble;
uniform int corners_at;

void update(inout Point p) {
    vec4 corner = table_row(corners_at + p.index);
    Part part = part_of(int(corner.w));
    vec3 arm = part.axes * corner.xyz;
    p.lifetime = pose_present(part.id);
    p.position = part.position + arm;
    p.velocity = part.velocity + cross(part.spin, arm);
#ifdef wobble_HAS_stretch
    p.velocity += symmetric(wobble_stretch_rate(part.id), wobble_shear_rate(part.id)) * arm;
#endif
}

// Finds the nearest part whose box the mouse's ray hits.
#include "physics/shapes/part.glsl"

uniform int part_count;
uniform vec3 ray_origin, ray_direction;

void update(inout Point p) {
    p.part = -1.0;
    p.depth = 1e30;
    for (int id = 0; id < part_count; id++) {
        Part part = part_of(id);
        mat3 to_local = inverse(part.axes);
        vec3 origin = to_local * (ray_origin - part.position), way = to_local * ray_direction + 1e-12;
        vec3 near = (-0.5 * sign(way) - origin) / way, far = (0.5 * sign(way) - origin) / way;
        float enter = max(near.x, max(near.y, near.z));
        bool is_there = pose_present(id) > 0.0 && part.kind != FRAME && is_draggable(id);
        if (is_there && enter > 0.0 && enter < min(min(far.x, far.y), min(far.z, p.depth))) {
            vec3 offset = confine(ray_origin + ray_direction * enter - pose_position(part.body));
            p.part = float(part.body);
            p.depth = enter;
            p.anchor = offset * rotation_of(pose_orientation(part.body));
        }
    }
}

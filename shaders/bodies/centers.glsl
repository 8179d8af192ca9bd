// A body is one part or frame, or a run of equal points or cells.
#include "physics/shapes/part.glsl"

uniform int bodies_at;

void update(inout Point p) {
    BodyParts run = table_BodyParts(bodies_at, p.index);
    p.position = p.velocity = vec3(0.0);
    for (int id = run.first; id < run.first + run.count; id++) {
        p.position += pose_position(id) / float(run.count);
        p.velocity += motion_velocity(id) / float(run.count);
    }
    p.lifetime = pose_present(run.first);
    p.spin = motion_spin(run.first);
    p.orientation = pose_orientation(run.first);
    p.asleep = float(motion_state(run.first) == ASLEEP);
}

// A body is one part or frame, or a run of equal points or cells.
#include "bodies/part.glsl"

uniform int bodies_at;

void update(inout Point p) {
    vec2 run = table_row(bodies_at + p.index).xy;
    p.position = p.velocity = vec3(0.0);
    for (int id = int(run.x); id < int(run.x + run.y); id++) {
        p.position += pose_position(id) / run.y;
        p.velocity += motion_velocity(id) / run.y;
    }
    p.lifetime = pose_present(int(run.x));
    p.spin = motion_spin(int(run.x));
    p.orientation = pose_orientation(int(run.x));
    p.asleep = float(motion_state(int(run.x)) == ASLEEP);
}

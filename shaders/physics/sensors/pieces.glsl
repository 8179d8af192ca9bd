// Whether each convex piece reaches into the sensor, or has passed through it in this step.
// The sensor is the scene's one collider here. kinescene/physics/sensors/host.py has the twin.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"

uniform Points pose;
uniform Points bodies;
uniform Points table;
uniform int first;
uniform Constant table_has_hulls;

vec4 table_shape_row(int k) { return table_row(k); }
#include "physics/shapes/nearest.glsl" as table

const int PROJECTIONS = 8, ADVANCES = 6;
// Of a piece's radius. It leaves further out than it enters, so that one at rest does not flicker.
const float ENTERS = 0.001, LEAVES = 0.01;

// Going to and fro between two convex shapes leads to their nearest points. `arm` is the piece's.
float gap_to_sensor(Part part, float early, inout vec3 arm, out Contact contact) {
    float gap = 1.0;
    for (int k = 0; k < PROJECTIONS && gap > 0.0; k++) {
        contact = scene_contact(0, part.position + arm, early);
        vec3 on_sensor = confine(arm - contact.normal * clamp(contact.distance, 0.0, 1e9));
        vec4 way = table_way_out(part, on_sensor);
        gap = contact.distance <= 0.0 ? 0.0 : way.w;
        arm = on_sensor - way.xyz * max(way.w, 0.0);
    }
    return gap;
}

void update(inout Point p) {
    int id = first + p.index;
    EnginePiece own = table_EnginePiece(0, p.index);
    vec3 end = confine(pose_position(id)), stride = end - p.last, velocity = bodies_velocity(own.body);
    Part part = Part(id, own.body, own.kind, own.shape_at, own.counts, -1, end, vec3(0.0), vec3(0.0),
                     mat3(pose_axis_x(id), pose_axis_y(id), pose_axis_z(id)), own.radius, 0.0, 0.0);
    bool is_there = pose_present(id) > 0.0 && own.kind != FRAME;
    // One that was put somewhere has not passed through what lies between.
    bool has_flown = length(stride) <= 2.0 * max(length(velocity), length(p.velocity)) * dt + own.radius;
    bool sweeps = is_there && p.was_there > 0.0 && p.inside == 0.0 && has_flown;
    float near = own.radius * (p.inside > 0.0 ? LEAVES : ENTERS), share = 1.0;
    vec3 arm = part.axes * p.nearest;
    p.crossed = 0.0;
    // First where it has ended. Then conservative advancement, from where it began.
    for (int k = 0; k <= ADVANCES && share <= 1.0; k++) {
        Contact contact;
        part.position = end - stride * (1.0 - share);
        float gap = gap_to_sensor(part, dt * (1.0 - share), arm, contact);
        float closing = dot(contact.velocity * dt - stride, contact.normal);
        if (k == 0) {
            p.inside = float(is_there && gap <= near);
            p.nearest = finite_or_zero(inverse(part.axes) * arm);
        }
        p.crossed = float(k > 0 && gap <= near);
        p.position = bodies_position(own.body) - (p.crossed > 0.0 ? stride * (1.0 - share) : vec3(0.0));
        bool goes_on = sweeps && gap > near && (k == 0 || closing > 0.0);
        share = !goes_on ? 2.0 : k == 0 ? 0.0 : share + gap / closing;
    }
    p.velocity = velocity;
    p.last = end;
    p.was_there = float(is_there);
}

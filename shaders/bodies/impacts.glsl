// For each contact, how fast and where its two parts will meet in this step. Its twin is in cpu.py.
#include "bodies/part.glsl"
#include "bodies/manifold.glsl"

uniform Points sweep;
uniform int pages_at;
uniform float horizon;  // The step, and the time ahead of a touch at which a contact starts to brake.

void update(inout Point p) {
    Manifold m = manifold_of(p.index, manifold_part(p.index, 0));
    Part own = part_of(int(table_row(pages_at + p.index % page_count).x)), other = part_of(max(m.partner, 0));
    float pressing = dot(m.normal, sweep_push(other.id) - sweep_push(own.id)), hits = 0.0;
    p.position = vec3(0.0);
    p.speed = 0.0;
    for (int k = 0; k < 4; k++) {
        vec3 place = own.position + m.points[k].xyz;
        vec3 velocity = own.velocity + cross(own.spin, m.points[k].xyz);
        float closing = dot(m.normal, other.velocity + cross(other.spin, place - other.position) - velocity);
        float gap = max(m.points[k].w, 0.0), speed = sqrt(max(closing * closing + 2.0 * pressing * gap, 0.0));
        bool meets = closing > 0.0 && (closing + pressing * horizon / 2.0) * horizon >= gap;
        meets = meets && m.partner > own.id;
        p.position += meets ? place + velocity * (2.0 * gap / (closing + speed)) : vec3(0.0);
        p.speed = meets ? max(p.speed, speed) : p.speed;
        hits += float(meets);
    }
    p.position /= max(hits, 1.0);
    p.normal = m.normal;
    p.partner = float(m.partner);
}

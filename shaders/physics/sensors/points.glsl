// Marks each live point that is inside the sensor, which is the scene's one collider here.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"

uniform Points source;

void update(inout Point p) {
    Probe point = source_probe(p.index);
    bool is_inside = source_alive(p.index) && scene_contact(0, confine(point.position), 0.0).distance <= 0.0;
    p.place = is_inside ? vec4(point.position, 1.0) : vec4(0.0);
    p.motion = is_inside ? point.velocity : vec3(0.0);
}

#include "lib/scene.glsl"
#include "lib/lattice.glsl"

uniform Grid near;
uniform Points other;
uniform PerPoint tint;
uniform Constant columns;
uniform sampler2D picture;
uniform float gain;

void update(inout Point p) {
    p.near = vec2(0.0, float(self_count));
    for (int row = 0; row < near_rows; row++) {
        ivec2 run = near_run(p.position, row);
        for (int k = run.x; k < run.y; k++) {
            p.near.x += max(0.4 - distance(self_position(near_id(near_place(k))), p.position), 0.0);
        }
    }
    p.touch = vec4(scene_acceleration(probe(p)), 0.0);
    for (int k = 0; k < COLLIDER_COUNT; k++) {
        Contact contact = scene_contact(k, p.position, 0.0);
        p.touch.w += float(k + 1) * contact.distance + contact.normal.y + contact.velocity.x + contact.friction;
    }
#define ADD_BOUNCE(k) p.touch.w += scene_contact(k, p.position, dt).bounce
    FOR_EACH_COLLIDER(ADD_BOUNCE)
    vec3 way = unit(p.position + 5.0);
    p.helpers = vec4(confine(across(sideways(way), way) + limited(p.position, 0.5)), random(p.index, 3) * TAU / PI);
    ivec2 size = ivec2(columns, 20), cell = lattice_cell(p.index, size);
    int k = p.index % other_count;
    p.looked_up = gain * tint(probe(p)) + texture(picture, vec2(cell) / vec2(size));
    p.looked_up += vec4(other_position(k), float(other_alive(k)) + other_probe(k).life + float(is_2d));
    p.looked_up.w += time + float(step_index + lattice_index(cell + 1, size));
}

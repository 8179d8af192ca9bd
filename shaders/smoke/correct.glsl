// The second half, then the pushes, the rest of the last step's pressure, and the walls.
#include "smoke/faces.glsl"
#include "smoke/limit.glsl"

uniform Cells ahead;
uniform Cells paths;
uniform Cells loads;
uniform Cells walls;
uniform Cells lead;

void update(inout Point p) {
    int kinds = 0;
    for (int k = 0; k < AXES; k++) {
        ivec3 cell = face_cell(p.cell, k), low = cell - along(k);
        vec3 here = p.position + vec3(cell - p.cell) * bounds.spacing;
        vec3 from = here + (paths_back(cell) + paths_back(low)) / 2.0;
        vec3 to = here + (paths_onward(cell) + paths_onward(low)) / 2.0;
        float speed = ahead_carried(cell)[k] + (self_carried(cell)[k] - ahead_carried_at(to)[k]) / 2.0;
#define CARRIED(cell) self_carried(cell)[k]
        KEEP_IN_RANGE(speed, float, CARRIED, self_center, self_size, self_shape, from)
        vec3 origin = vec3(cell) + (from - here) / bounds.spacing;
        float fresh = share_from_outside(origin, bounds.shape + along(k));
        speed = mix(speed, bounds.wind[k], fresh);
        speed += (loads_change(cell)[k] + loads_change(low)[k]) / 2.0;
        float early = self_velocity(cell)[k] - self_carried(cell)[k];
        speed -= 2.0 * rise_across(cell, k, lead_pressure(low), lead_pressure(cell)) - early;
        vec2 solid = vec2(walls_solid(low), walls_solid(cell));
        int kind = int(solid.x + solid.y);
        vec2 wall_speeds = vec2(walls_velocity(low)[k], walls_velocity(cell)[k]);
        speed = kind == FREE ? speed : dot(solid, wall_speeds) / float(kind);
        bool is_closed = is_edge(cell, k) && !bounds.is_open[k];
        p.velocity[k] = is_closed ? 0.0 : speed;
        kinds |= (is_closed ? max(kind, WALL) : kind) << (2 * k);
    }
    p.walls = float(kinds);
}

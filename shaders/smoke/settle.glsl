// The second half, then the sources, burning and fading, and the velocity at each cell's middle.
#include "smoke/faces.glsl"
#include "smoke/limit.glsl"

uniform Cells ahead;
uniform Cells paths;
uniform Cells faces;
uniform Cells walls;
uniform Cells feed;
uniform Changes changes;

const float IGNITION = 200.0;  // Kelvin above the air round it.
const float RADIATING = 1500.0;  // It then loses as much again by radiation, which goes as T⁴.

#define PAINT(cell) vec4(self_tint(cell), self_density(cell))
#define FIRE(cell) vec2(self_temperature(cell), self_fuel(cell))

void update(inout Point p) {
    Changes c = changes;
    vec3 from = p.position + paths_back(p.index), to = p.position + paths_onward(p.index);
    vec4 first = ahead_paint(p.index), correction = (PAINT(p.index) - ahead_paint_at(to)) / 2.0;
    vec4 paint = first + correction;
    vec2 fire = ahead_fire(p.index) + (FIRE(p.index) - ahead_fire_at(to)) / 2.0;
    KEEP_IN_RANGE(paint, vec4, PAINT, self_center, self_size, self_shape, from)
    KEEP_IN_RANGE(fire, vec2, FIRE, self_center, self_size, self_shape, from)
    // Colour and density take one share of their corrections, or hues would stray.
    vec4 allowed = (abs(paint - first) + 1e-6) / (abs(correction) + 1e-6);
    paint = first + correction * min(min(allowed.r, allowed.g), min(allowed.b, allowed.a));
    float clean = share_from_outside(vec3(p.cell) + paths_back(p.index) / bounds.spacing, bounds.shape);
    float kept = 1.0 - max(clean, walls_solid(p.index));
    paint = max(paint, 0.0) * (kept * c.lasting);
    fire *= kept;
    // Where sources overlap, each counts by how many of its points have fallen in the cell.
    vec3 given = feed_fire(p.cell);
    float grip = (1.0 - exp(-given.z)) * c.source_grip, per_point = 1.0 / max(given.z, 1e-9);
    vec4 offered = feed_paint(p.cell) * per_point;
    paint = mix(paint, offered, offered.a > 0.0 ? grip : 0.0);
    vec2 wanted = given.xy * per_point;
    wanted.x = given.y > 0.0 ? max(wanted.x, fire.x) : wanted.x;  // A source of fuel does not cool its flame.
    fire = mix(fire, wanted, grip * vec2(notEqual(given.xy, vec2(0.0))));
    float burnt = fire.y * c.burning * smoothstep(0.5 * IGNITION, IGNITION, fire.x), hot = fire.x / RADIATING;
    p.tint = paint.rgb + c.soot_color * (c.soot * burnt);
    p.density = paint.a + c.soot * burnt;
    p.temperature = fire.x * exp(-c.cooling * (1.0 + abs(hot * hot * hot))) + c.heat * burnt;
    p.fuel = fire.y - burnt;
    for (int k = 0; k < AXES; k++)
        p.velocity[k] = (faces_velocity(p.cell)[k] + faces_velocity(p.cell + along(k))[k]) / 2.0;
}

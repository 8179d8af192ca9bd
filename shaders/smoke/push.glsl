// The change of velocity that each cell is given in this step.
#include "lib/scene.glsl"
#include "smoke/home.glsl"

uniform Cells air;
uniform Cells paths;
uniform Cells feed;
uniform Pushes pushes;

const float AMBIENT = 293.0;  // Kelvin.

float rise(ivec3 cell, ivec3 way) { return paths_swirl(cell + way) - paths_swirl(cell - way); }

// Vorticity confinement (Fedkiw, Stam and Jensen, 2001) gives back the small swirls that a grid loses.
vec3 confinement(Point p) {
    vec3 inward = vec3(rise(p.cell, ivec3(1, 0, 0)), rise(p.cell, ivec3(0, 1, 0)),
                       is_2d ? 0.0 : rise(p.cell, ivec3(0, 0, 1)));
    return cross(inward / (length(inward) + 0.05 * paths_swirl(p.index) + 1e-9), paths_curl(p.index));
}

void update(inout Point p) {
    Pushes k = pushes;
    vec3 velocity = air_velocity(p.index);
    // The air round it bears its weight, so of gravity only buoyancy is left: an ideal gas at even pressure.
    Probe here = Probe(scene_point(p.position), scene_vector(velocity), time, random(p.index, 255), 0.0);
    vec3 forced = grid_vector(scene_acceleration(here)) - k.gravity;
    float heat = air_temperature(p.index), lightness = heat / max(AMBIENT + heat, 0.5 * AMBIENT);
    vec3 own = k.lift * (lightness - k.weight * air_density(p.index)) + k.vorticity * confinement(p);
    p.change = forced * scene_kick + own * dt;
    vec3 from_mouse = across(p.position - k.mouse_origin, k.mouse_direction) / k.mouse_radius;
    p.change += (k.mouse_velocity - velocity) * (k.mouse_grip * exp(-dot(from_mouse, from_mouse)));
    vec4 jet = feed_jet(p.cell);
    p.change += (jet.xyz / max(jet.w, 1e-9) - velocity) * (1.0 - exp(-jet.w)) * k.source_grip;
    p.change = finite_or_zero(confine(p.change));
}

// Each cell as a point of the scene, for a smoke that lies in an instance.
#include "smoke/home.glsl"

uniform Cells air;

void update(inout Point p) {
    p.position = scene_point(air_position(p.index));
    p.velocity = scene_vector(air_velocity(p.index));
    p.density = air_density(p.index);
    p.temperature = air_temperature(p.index);
    p.fuel = air_fuel(p.index);
}

// The acceleration and the torque that the scene's forces, and a program, give each of one effect's parts.
#include "lib/scene.glsl"
#include "physics/shapes/table.glsl"

uniform Points pose;
uniform Points motion;
uniform Points loads;
uniform int first_part;

void update(inout Point p) {
    Traits traits = traits_of(p.index);
    int body = traits.body, own = clamp(body - first_part, 0, loads_count - 1);
    vec3 velocity = motion_velocity(body);
    Probe middle = Probe(pose_position(body) + velocity * (dt / 2.0), velocity, time, random(own, 255), 0.0);
    bool moves = traits.inverse_mass > 0.0 && pose_present(body) > 0.0;
    vec3 push = scene_acceleration(middle) * (scene_kick / dt) + loads_force(own) * traits.inverse_mass;
    p.push = moves ? push : vec3(0.0);
    p.torque = moves ? loads_torque(own) : vec3(0.0);
}

// A heavy particle, once the engine has corrected its flight for the effects that it touches.
#define SCENE_COLLIDERS_ONLY
#include "particles/fate.glsl"

void update(inout Point p) {
    float knock = knock_between(p.flown, p.velocity);
    // Its new path may go through a collider.
    vec3 position = p.position, velocity = p.velocity;
    SceneImpact hit = collide(p.set_out, position, velocity, dt);
    bool is_corrected = p.age < p.lifetime && p.flown != p.velocity;
    p.position = is_corrected ? position : p.position;
    p.velocity = is_corrected ? velocity : p.velocity;
    bool is_killed = is_corrected && hit.kills;
    take_knock(p, max(knock, is_killed ? 1e-9 : 0.0), is_killed || is_fragile_slot(p.index));
}

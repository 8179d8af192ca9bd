// The same as manifolds.glsl, where some colliders are known only by their distance fields. Even when it is
// never run, their search takes a compiler several times as long as all the rest.
#define SCENE_COLLIDERS_ONLY
#include "physics/shapes/part.glsl"
#include "physics/narrow/fields.glsl"
#include "physics/narrow/manifolds.glsl"

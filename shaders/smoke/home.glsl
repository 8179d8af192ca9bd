// The grid lies in its instance's own frame. These go between that and the scene.
#include "lib/pose.glsl"

uniform Home home;

vec3 scene_vector(vec3 v) { return frame_turned(home.turn, v); }
vec3 scene_point(vec3 p) { return home.origin + scene_vector(p); }
vec3 grid_vector(vec3 v) { return frame_turned(frame_undone(home.turn), v); }
vec3 grid_point(vec3 p) { return grid_vector(p - home.origin); }

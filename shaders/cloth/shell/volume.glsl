// Each point's part of the volume inside a closed mesh, V = Σ x · area / 3.
// It is taken midway to the next time, since a pressure that lagged would pump the cloth up and down.
uniform float seconds;

vec3 midway(int index) { return self_position(index) + self_velocity(index) * (seconds / 2.0); }

#define POSITION midway
#include "cloth/shell/wedges.glsl"

void update(inout Point p) { p.volume = dot(midway(p.index) - midway(0), area_at(p.index, p.rows)) / 3.0; }

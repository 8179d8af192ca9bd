#include "depth/fade.glsl"

uniform Cells maps;
uniform float strength, repel;

vec3 acceleration(Probe point) {
    vec3 push = strength * maps_velocity_at(point.position);
    if (repel != 0.0) push -= repel * maps_presence_slope(point.position);
    return push * map_fade((point.position - maps_center).xy / maps_size.xy + 0.5);
}

#include "lib/camera.glsl"

uniform vec3 sky_color, horizon_color, depths_color;
uniform float fog;

vec3 sky(vec3 direction) {
    float rise = 1.0 - abs(direction.y);
    rise *= rise;
    return mix(direction.y > 0.0 ? sky_color : depths_color, horizon_color, rise * rise * rise);
}

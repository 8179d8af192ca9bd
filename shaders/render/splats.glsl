// Splatted light is summed in fixed point, as integer atomics give the same total in any order.
#include "lib/camera.glsl"

const float SPLAT_UNIT = 16384.0;

#ifndef SPLATTING
uniform usamplerBuffer splats;

vec3 splatted_light() {
    return vec3(texelFetch(splats, int(gl_FragCoord.y) * frame_size.x + int(gl_FragCoord.x)).rgb) / SPLAT_UNIT;
}
#endif

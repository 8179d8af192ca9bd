// Splatted light is summed in fixed point, as integer atomics give the same total in any order.
const float SPLAT_UNIT = 16384.0;

#ifndef SPLATTING
uniform usamplerBuffer splats;
flat in int frame_width;

vec3 splatted_light() {
    return vec3(texelFetch(splats, int(gl_FragCoord.y) * frame_width + int(gl_FragCoord.x)).rgb) / SPLAT_UNIT;
}
#endif

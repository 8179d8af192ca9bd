#include "depth/blur.glsl"

vec3 numbers_at(int row) { return vec3(source_drift(row), source_steepness(row)); }

void update(inout Point p) {
    vec3 blurred = blurred_at(p.index);
    p.drift = blurred.xy;
    p.steepness = blurred.z;
}

#include "depth/blur.glsl"

vec3 numbers_at(int row) { return vec3(source_level(row), source_change(row), source_presence(row)); }

void update(inout Point p) {
    vec3 blurred = blurred_at(p.index);
    p.level = blurred[0];
    p.change = blurred[1];
    p.presence = blurred[2];
}

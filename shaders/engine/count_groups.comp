// Writes the arguments of an indirect dispatch, laid out as `Device.dispatch` would. COUNT says how many
// points.
#include "engine/counted.glsl"

layout(local_size_x = 1) in;
layout(std430, binding = 0) writeonly restrict buffer Arguments { uvec4 arguments; };

uniform Points counter;
uniform int most, group_size;

void main() {
    int total = (engine_counted(COUNT, most) + group_size - 1) / group_size,
        rows = max((total + 65534) / 65535, 1);
    arguments = uvec4((total + rows - 1) / rows, rows, 1, 0);
}

// Replaces each value of a block with the sum of all before it.
#include "grid/scan.glsl"

layout(std430, binding = 0) restrict buffer Values { int values[]; };

uniform isamplerBuffer above;

void main() {
    int i = invocation_index();
    if (i >= total) return;
    int sum = texelFetch(above, i).x;
    for (int k = i * BLOCK; k < (i + 1) * BLOCK; k++) {
        int value = values[k];
        values[k] = sum;
        sum += value;
    }
}

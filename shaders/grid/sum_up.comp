#include "grid/scan.glsl"

layout(std430, binding = 0) writeonly restrict buffer Sums { int sums[]; };

uniform isamplerBuffer below;

void main() {
    int i = invocation_index(), sum = 0;
    if (i >= total) return;
    for (int k = 0; k < BLOCK; k++) sum += texelFetch(below, i * BLOCK + k).x;
    sums[i] = sum;
}

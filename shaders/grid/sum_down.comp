// Replaces each value of a block with the sum of all before it.
#include "grid/scan.glsl"

layout(std430, binding = 0) restrict buffer Values { int values[]; };

uniform isamplerBuffer above;  // The sum before each block, or at the top each block's own sum.
uniform Constant is_top;

void main() {
    int i = invocation_index();
    if (i >= total) return;
    int sum = is_top ? 0 : texelFetch(above, i).x;
    for (int k = 0; k < i && is_top; k++) sum += texelFetch(above, k).x;
    for (int k = i * BLOCK; k < (i + 1) * BLOCK; k++) {
        int value = values[k];
        values[k] = sum;
        sum += value;
    }
}

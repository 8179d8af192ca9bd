// One level of a tree: the sum, or the largest size, of a run of rows.
#include "sums/summand.glsl"

uniform Constant fan;
uniform Constant finds_largest;

void update(inout Point p) {
    int count = source_count;
    p.value = vec4(0.0);
    for (int k = 0; k < fan; k++) {
        int i = p.index * fan + k;
        vec4 value = summand(min(i, count - 1)) * float(i < count);
        p.value = finds_largest ? max(p.value, abs(value)) : p.value + value;
    }
}

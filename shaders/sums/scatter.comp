// Add as 64-bit integers, whose sum is the same in any order.
#include "engine/groups.glsl"
#include "sums/shares.glsl"

uniform Constant parts;
layout(std430, binding = 0) restrict buffer Words {
    uint words[];
};  // The low and the high word of each sum.

const float WORD = 4294967296.0;

void add(int sum, float amount) {
    float size = round(abs(amount)), whole_words = floor(size / WORD);
    if (size == 0.0) return;
    uint high = uint(whole_words), low = uint(size - whole_words * WORD);
    if (amount < 0.0) {
        high = ~high + uint(low == 0u);
        low = ~low + 1u;
    }
    uint before = atomicAdd(words[2 * sum], low);
    high += uint(before + low < before);
    if (high != 0u) atomicAdd(words[2 * sum + 1], high);
}

void main() {
    int i = invocation_index();
    float units = i < source_count ? quanta : 0.0;
    for (int number = 0; number < share_count; number++) {
        Share share = share_of(min(i, source_count - 1), number);
        for (int part = 0; part < parts; part++) {
            add(share.row * parts + part, share.value[part] * units);
        }
    }
}

// What the liquid's kernels share: its law, Wendland's kernel, and the lists of neighbours.
uniform LiquidLaw law;

// q is a distance over the kernel's reach. The weight is (1 - q)⁴ (1 + 4 q), and its slope -20 q (1 - q)³.
float weight_at(float q) {
    float rest = max(1.0 - q, 0.0);
    rest *= rest;
    return rest * rest * (1.0 + 4.0 * q);
}

// A page holds six ids of 20 bits, in the 30 bits of four floats that are sure to be ordinary numbers.
const int PAGE = 6;
const uint ID_MASK = 0xfffffu, ORDINARY = 0x20000000u;

vec4 page_of(uvec4 first, uvec2 last) {
    uvec4 halves = uvec4(last.xx, last.yy) >> uvec4(0, 10, 0, 10) & 1023u;
    return uintBitsToFloat((first | halves << 20) + ORDINARY);
}

int id_on(vec4 page, int k) {
    uvec4 bits = floatBitsToUint(page) - ORDINARY;
    return int(k < 4 ? bits[k & 3] & ID_MASK : bits[2 * k & 2] >> 20 | bits[2 * k & 2 | 1] >> 20 << 10);
}

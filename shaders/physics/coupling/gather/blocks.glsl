// Sums each block of ends that all belong to one body, so that a body with thousands takes no long loop.
#include "physics/coupling/gather/kicks.glsl"

uniform float first_key;  // Those before it are points'.

void update(inout Point p) {
    int first = p.index * block;
    float key = ends_key(first);
    int end = key >= first_key && key < 1e9 && ends_key(first + block - 1) == key ? first + block : first;
    clear(p);
    for (int k = first; k < end; k++) add_end(p, k);
}

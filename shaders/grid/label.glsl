#include "grid/key.glsl"

void update(inout Point p) {
    p.key = float(key_of(p.index));
    p.id = float(p.index);
}

#include "render/liquid/in_disc.glsl"

void main() {
    float inward = max(inwardness(), 0.0);
    result = paint * (inward * inward);
}

// What each of a source's points gives to the cells. The last part of `fire` and `jet` is its weight.
#include "smoke/home.glsl"

uniform Gift gift;

void update(inout Point p) {
    p.position = grid_point(p.position);
    vec3 from_middle = abs(confine(p.position - gift.center));
    float weight = gift.weight * p.tint.a * float(p.lifetime > 0.0 && all(lessThan(from_middle, gift.reach)));
    p.paint = vec4(gift.color * p.tint.rgb, 1.0) * (gift.density * weight);
    p.fire = vec3(gift.temperature, gift.fuel, 1.0) * weight;
    p.jet = vec4(grid_vector(p.velocity), 1.0) * (weight * float(gift.blows));
}

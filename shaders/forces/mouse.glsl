uniform vec3 origin, direction, mouse_velocity;
uniform float engaged, strength, stir, radius;

// x e^(-x²) peaks at 1 / sqrt(2 e).
const float PEAK_SCALE = 2.331644;

vec3 acceleration(Probe point) {
    vec3 inward = across(origin - point.position, direction) / radius;
    return (strength * PEAK_SCALE * inward + stir * mouse_velocity) * engaged * exp(-dot(inward, inward));
}

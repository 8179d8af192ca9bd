uniform Points kicks;
uniform float seconds, mass;

void update(inout Point p) {
    p.velocity += kicks_impulse(p.index) / mass;
    p.position += p.velocity * seconds;
}

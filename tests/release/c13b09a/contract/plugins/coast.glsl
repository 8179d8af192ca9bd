uniform float seconds;

void update(inout Point p) { p.position += p.velocity * seconds; }

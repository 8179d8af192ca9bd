// Where each point will be halfway to the next search, if nothing stops it.
uniform Points cloth;
uniform float seconds;  // To the next search.

void update(inout Point p) {
    p.velocity = cloth_velocity(p.index);
    p.position = cloth_position(p.index) + p.velocity * (seconds / 2.0);
}

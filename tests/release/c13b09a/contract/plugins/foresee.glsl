uniform Points own;
uniform Points kicks;
uniform float mass;

void update(inout Point p) {
    p.position = own_position(p.index);
    p.velocity = own_velocity(p.index) + kicks_kept_impulse(p.index) / mass;
    p.sharing = max(kicks_holds(p.index), 1.0);
}

// Where each particle will be some `seconds` on. The grid passes by the dead if they are nowhere.
uniform Points drops;
uniform float seconds;
uniform bool hides_dead;

void update(inout Point p) {
    int i = p.index;
    vec3 place = drops_position(i) + drops_velocity(i) * seconds;
    p.position = hides_dead && !drops_alive(i) ? vec3(3.3e38) : place;
    p.is_new = drops_is_new(i);
}

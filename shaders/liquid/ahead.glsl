// Where each particle will be some `seconds` on. The dead are nowhere, and the grid passes over them.
uniform Points drops;
uniform float seconds;

void update(inout Point p) {
    int i = p.index;
    p.position = drops_alive(i) ? drops_position(i) + drops_velocity(i) * seconds : vec3(3.3e38);
    p.is_new = drops_is_new(i);
}

// Hands each point its change of velocity, which has acted since the substep began.
uniform Points kicks;
uniform Side side;

void update(inout Point p) {
    vec3 change = kicks_change(p.index);
    p.velocity += change;
    p.position += change * (side.lag - side.lag_step * float(repetition));
}

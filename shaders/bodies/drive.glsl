// Gives the colliders' rows their speeds for the coming step.
uniform Points fixed;

void update(inout Point p) {
    int at = (p.index - kernel_span.x) * 5;
    p.velocity = fixed_row(at + 3).xyz;
    p.spin = fixed_row(at + 4).xyz;
}

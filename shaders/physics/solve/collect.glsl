// Copies the impulses that other effects give one effect's bodies to their rows in a world that it shares.
uniform Points kicks;
uniform int first_part;

void update(inout Point p) {
    int own = clamp(p.index - first_part, 0, kicks_count - 1);
    p.impulse = kicks_impulse(own);
    p.torque = kicks_torque(own);
    p.kept_impulse = kicks_kept_impulse(own);
    p.kept_torque = kicks_kept_torque(own);
    p.holds = kicks_holds(own);
    p.contacts = kicks_contacts(own);
}

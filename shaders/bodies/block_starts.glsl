// Where each block's pairs begin among the contacts.
void update(inout Point p) {
    p.first_row = 0.0;
    for (int before = 0; before < p.index; before++) p.first_row += self_owned(before);
}

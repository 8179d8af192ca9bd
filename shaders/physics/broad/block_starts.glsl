// Where each block's pairs begin among the contacts, and how many there are to do in this step.
uniform Points fast;

void update(inout Point p) {
    float total = 0.0;
    for (int block = 0; block < self_count; block++) {
        p.first_row = block == p.index ? total : p.first_row;
        total += self_owned(block);
    }
    p.pairs_to_do = fast_pages_to_do(0) > 0.0 ? total : 0.0;
}

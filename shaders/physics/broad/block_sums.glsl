// How many pairs each block of pages owns.
uniform Points pages;
uniform Constant block;

void update(inout Point p) {
    p.owned = 0.0;
    for (int page = p.index * block; page < min((p.index + 1) * block, pages_count); page++)
        p.owned += pages_owned(page);
}

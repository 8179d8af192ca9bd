// Counts the contacts of a block of queries, or of a group of blocks, if each query may keep 1, 2, 4 or 8.
uniform Points below;
uniform Constant fan;

void update(inout Point p) {
    p.tally = vec4(0.0);
    p.lost = 0.0;
    for (int k = p.index * fan; k < min((p.index + 1) * fan, below_count); k++) {
#ifdef below_HAS_tally
        p.tally += below_tally(k);
#else
        p.tally += min(vec4(below_partners(k)), vec4(1.0, 2.0, 4.0, 8.0));
#endif
        p.lost = max(p.lost, below_lost(k));
    }
}

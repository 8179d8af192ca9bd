// Lists the first few fast parts. Every row also has the totals.
uniform Points sweep;
uniform Points census;
uniform Constant block;

void update(inout Point p) {
    int home = -1;
    float before = 0.0;
    p.total = p.stirring = 0.0;
    for (int k = 0; k < census_count; k++) {
        if (p.total <= float(p.index)) { home = k; before = p.total; }
        p.total += census_fast(k);
        p.stirring += census_stirring(k);
    }
    p.part = 1e9;
    for (int id = home * block; id < min((home + 1) * block, sweep_count) && p.total > float(p.index); id++) {
        if (before <= float(p.index)) p.part = float(id);
        before += sweep_is_fast(id);
    }
}

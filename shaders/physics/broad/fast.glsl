// Lists the first few fast parts. Every row also has their number, and how much there is to do in this step.
uniform Points sweep;
uniform Points census;
uniform Constant block;
uniform int page_count;
uniform bool is_stirred;  // By something that the parts themselves do not show.

// Once nothing has stirred for this many steps, both copies of every set agree,
// and a step would change nothing.
const float QUIET_STEPS = 3.0;

void update(inout Point p) {
    int home = 0;
    float before = 0.0, stirring = float(is_stirred);
    p.total = 0.0;
    for (int k = 0; k < census_count; k++) {
        if (p.total <= float(p.index)) { home = k; before = p.total; }
        p.total += census_fast(k);
        stirring += census_stirring(k);
    }
    p.part = 1e9;
    for (int id = home * block; id < min((home + 1) * block, sweep_count) && p.total > float(p.index); id++) {
        if (before <= float(p.index)) p.part = float(id);
        before += sweep_is_fast(id);
    }
    p.quiet = stirring > 0.0 ? 0.0 : min(p.quiet + 1.0, QUIET_STEPS);
    p.parts_to_do = p.quiet < QUIET_STEPS ? float(sweep_count) : 0.0;
    p.pages_to_do = p.quiet < QUIET_STEPS ? float(page_count) : 0.0;
}

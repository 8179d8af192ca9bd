uniform PerPoint formula;

void update(inout Point p) { p.vector = confine(formula(probe(p))); }

void update(inout Point p) { p.position = p.velocity * float(p.index); }

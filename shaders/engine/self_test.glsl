uniform Points other;

void update(inout Point p) { p.position += other_position(other_count - 1 - p.index); }

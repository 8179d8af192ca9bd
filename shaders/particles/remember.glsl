// Copies the pool's positions into one row of the trails' history.
uniform Points pool;

void update(inout Point p) { p.position = pool_position(p.index - kernel_span.x); }

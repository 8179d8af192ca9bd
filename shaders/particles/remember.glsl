// Copies the pool's positions into one row of the trails' history.
uniform Points pool;
uniform int row;  // Where it begins.

void update(inout Point p) { p.position = pool_position(p.index - row); }

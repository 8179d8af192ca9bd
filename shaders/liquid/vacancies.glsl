// Counts the dead in each block of the pool.
uniform Points drops;
uniform int block;

void update(inout Point p) {
    p.dead = 0.0;
    for (int i = p.index * block; i < min((p.index + 1) * block, drops_count); i++)
        p.dead += float(!drops_alive(i));
}

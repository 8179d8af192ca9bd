// A copy of the flock in grid order, so that neighbours lie together in memory.
uniform Points flock;
uniform Grid near;

void update(inout Point p) {
    int id = near_id(p.index);
    p.position = flock_position(id);
    p.velocity = flock_velocity(id);
}

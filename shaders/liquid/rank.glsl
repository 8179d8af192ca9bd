// Numbers the pool's first dead slots, as many as there are births. Any other gets -1.
uniform Points drops;
uniform Points before;
uniform int block;
uniform float births;

void update(inout Point p) {
    float rank = before_dead(p.index / block);
    bool is_wanted = rank < births && !drops_alive(p.index);
    for (int i = is_wanted ? p.index / block * block : p.index; i < p.index; i++)
        rank += float(!drops_alive(i));
    p.rank = is_wanted ? rank : -1.0;
}

// The dead in all earlier blocks. The last row, which is of no block, tells how many births had no place.
uniform Points blocks;
uniform float births;

void update(inout Point p) {
    p.dead = 0.0;
    for (int k = 0; k < p.index; k++) p.dead += blocks_dead(k);
    p.turned_away = p.index == blocks_count ? births - p.dead : 0.0;
}

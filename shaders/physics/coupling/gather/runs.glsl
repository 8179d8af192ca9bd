// Where each mover's ends begin and stop.
uniform Points ends;
uniform Points counts;
uniform float first_key;

int count_below(float key) {
    int low = 0, high = int(counts_ends(0));
    while (low < high) {
        int middle = (low + high) >> 1;
        if (ends_key(middle) < key) low = middle + 1;
        else high = middle;
    }
    return low;
}

void update(inout Point p) {
    float key = first_key + float(p.index);
    p.run = vec2(count_below(key), count_below(key + 1.0));
}

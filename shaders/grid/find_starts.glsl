uniform Points order;

// The first place whose key is at least this cell's.
void update(inout Point p) {
    int low = 0, high = order_count;
    while (low < high) {
        int middle = (low + high) >> 1;
        if (order_key(middle) < float(p.index)) low = middle + 1;
        else high = middle;
    }
    p.start = float(low);
}

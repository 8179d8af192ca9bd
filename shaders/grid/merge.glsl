// Merges sorted runs of 2^level in pairs. Each output finds its own input by a binary search for how
// many of the outputs before it come from the left run: the "merge path".
uniform int first_level;

#ifdef KERNEL_COUNTER
#define SORT_COUNT int(KERNEL_COUNTER)
#else
#define SORT_COUNT self_count
#endif

void update(inout Point p) {
    int count = SORT_COUNT, level = first_level + repetition, left = p.index >> (level + 1) << (level + 1);
    int right = min(left + (1 << level), count), end = min(right + (1 << level), count);
    int before = p.index - left, low = max(before - (end - right), 0), high = min(before, right - left);
    while (low < high) {
        int middle = (low + high) >> 1;
        if (self_key(left + middle) <= self_key(right + before - middle - 1)) low = middle + 1;
        else high = middle;
    }
    int a = left + low, b = right + before - low;
    bool from_left = a < right && (b >= end || self_key(a) <= self_key(min(b, count - 1)));
    p.key = self_key(from_left ? a : b);
    p.id = self_id(from_left ? a : b);
}

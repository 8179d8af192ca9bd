// Builds a tree of boxes for lib/tree.glsl to walk. Each `lap` finishes four more levels.
#include "physics/shapes/geometry.glsl"

uniform Points boxes;
uniform Points order;
uniform int lap;

const int LEVELS = 4;

void update(inout Point p) {
    int leaves = self_count / 2, node = max(p.index, 1);
    int height = (floatBitsToInt(float(leaves)) >> 23) - (floatBitsToInt(float(node)) >> 23);
    int down = height - LEVELS * lap;
    bool is_first = lap == 0, is_due = down <= LEVELS && (down > 0 || is_first);
    int first = node << max(down, 0), end = is_due ? (node + 1) << max(down, 0) : first;
    Box box = is_due ? NO_BOX : Box(p.low, p.high);
    for (int k = first; k < end && is_first && k - leaves < order_count; k++) {
        p.id = order_id(k - leaves);
        box = joined(box, Box(boxes_low(int(p.id)), boxes_high(int(p.id))));
    }
    for (int k = first; k < end && !is_first; k++) box = joined(box, Box(self_low(k), self_high(k)));
    p.low = box.low;
    p.high = box.high;
}

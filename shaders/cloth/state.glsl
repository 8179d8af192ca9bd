// A point's `state` is a set of bits. It shares a texel with its position, so one fetch gives both.
const int TORN_RIGHT = 1, TORN_DOWN = 2, PINNED = 4;

bool has(float state, int bit) { return (int(state) & bit) != 0; }

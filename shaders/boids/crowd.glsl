// Of a run longer than this, an even sample stands for the whole, so that no crowd costs its count squared.
const int LONGEST_RUN = 1024;

// Every so many of a run are looked at. A grid that lists all pairs, in one row, was asked to look at them
// all.
int sampling_stride(ivec2 run) { return near_rows == 1 ? 1 : max(run.y - run.x - 1, 0) / LONGEST_RUN + 1; }

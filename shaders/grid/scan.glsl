// Shared by the passes of the counting sort.
layout(local_size_x = GROUP_SIZE) in;

const int BLOCK = 32;

uniform int total;

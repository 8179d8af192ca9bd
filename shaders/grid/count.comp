#include "grid/scan.glsl"
#include "grid/cell.glsl"

layout(std430, binding = 0) restrict buffer Counts { int counts[]; };
layout(std430, binding = 1) writeonly restrict buffer Tickets { ivec2 tickets[]; };

uniform Points points;
uniform float cells_a_metre;
uniform ivec3 hashing;

// A ticket is a point's cell, and its turn in that cell.
void main() {
    int i = invocation_index(), key = grid_key(grid_cell(points_position(min(i, total - 1)), cells_a_metre), hashing);
    if (i < total) tickets[i] = ivec2(key, atomicAdd(counts[key], 1));
}

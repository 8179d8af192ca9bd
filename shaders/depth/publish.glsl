#include "lib/lattice.glsl"

uniform Points sums;
uniform Points blurred;
uniform ivec2 cells;
uniform vec3 center;
uniform vec2 extent, per_second;  // Cells a frame to metres a second.
uniform float least_slope, gain, most_cells;

void update(inout Point p) {
    vec3 sum = sums_value(p.index).xyz;
    vec2 flow = limited(sum.xy / (sum.z + least_slope * least_slope), most_cells);
    p.position = center + vec3(((vec2(lattice_cell(p.index, cells)) + 0.5) / vec2(cells) - 0.5) * extent, 0.0);
    p.velocity = gain * mix(p.velocity, vec3(flow * per_second, 0.0), 0.6);
    p.presence = gain * blurred_value(p.index).z;
    p.nearness = blurred_value(p.index).x;
}

// Reads a depth input's maps. Pass what its `uniforms()` gives.
uniform Points maps;
uniform ivec2 map_cells;
uniform vec3 map_center;
uniform vec2 map_extent;

vec3 map_cell(ivec2 cell) {
    cell = clamp(cell, ivec2(0), map_cells - 1);
    int i = cell.y * map_cells.x + cell.x;
    return vec3(maps_velocity(i).xy, maps_presence(i));
}

// Velocity and presence at uv, from 0 to 1 with y up. They fade to zero just beyond the map.
vec3 map_at(vec2 uv) {
    vec2 place = clamp(uv, 0.0, 1.0) * vec2(map_cells) - 0.5, f = fract(place);
    ivec2 cell = ivec2(floor(place));
    vec3 value = mix(mix(map_cell(cell), map_cell(cell + ivec2(1, 0)), f.x), mix(map_cell(cell + ivec2(0, 1)), map_cell(cell + 1), f.x), f.y);
    return value * saturated(1.0 - 20.0 * distance(uv, clamp(uv, 0.0, 1.0)));
}

// Velocity lives on the cells' faces: part k of a row is on the low face along axis k. Where an axis does not
// wrap, the grid of faces has one more row along it, for the far wall.
uniform Bounds bounds;

const int AXES = is_2d ? 2 : 3;

ivec3 along(int k) { return ivec3(equal(ivec3(0, 1, 2), ivec3(k))); }

// The far rows repeat their neighbours' parts along the wall.
ivec3 face_cell(ivec3 cell, int k) { return min(cell, bounds.shape - 1 + along(k)); }

bool is_edge(ivec3 cell, int k) { return !bounds.wraps[k] && (cell[k] == 0 || cell[k] == bounds.shape[k]); }

// How much of the air at a place has come in at an open edge. `place` is among rows of this shape.
float share_from_outside(vec3 place, ivec3 shape) {
    vec3 half_way = vec3(shape - 1) / 2.0;
    vec3 beyond = vec3(bounds.is_open) * (abs(place - half_way) - half_way);
    return saturated(max(beyond.x, max(beyond.y, beyond.z)));
}

// Two bits for each axis.
const int FREE = 0, WALL = 1, BURIED = 2;
int wall_kind(float walls, int k) { return int(walls) >> (2 * k) & 3; }

// The gradient on a face, of values on its low and high sides. An open edge has a pressure of 0.
float rise_across(ivec3 cell, int k, float low, float high) {
    return (is_edge(cell, k) ? (cell[k] == 0 ? 2.0 * high : -2.0 * low) : high - low) / bounds.spacing[k];
}

// The geometry of a cell grid. The twin of kinescene/data/lattice.py.

struct EngineLattice {
    ivec3 shape;
    bvec3 wraps;
    vec3 center, size;
    bool is_flat;
};

// Dividing integers is slow on most GPUs, so this divides floats and corrects the rounding.
int engineQuotient(int a, int b) {
    int quotient = int(float(a) / float(b)), rest = a - quotient * b;
    return quotient + int(rest >= b) - int(rest < 0);
}

ivec3 engineCell(EngineLattice lattice, int row) {
    int line = engineQuotient(row, lattice.shape.x);
    int layer = lattice.is_flat ? 0 : engineQuotient(line, lattice.shape.y);
    return ivec3(row - line * lattice.shape.x, line - layer * lattice.shape.y, layer);
}

int engineRow(EngineLattice lattice, ivec3 cell) {
    ivec3 shape = lattice.shape;
    if (any(lattice.wraps)) {
        cell -= ivec3(lattice.wraps) * shape * ivec3(floor((vec3(cell) + 0.5) / vec3(shape)));
    }
    cell = clamp(cell, ivec3(0), shape - 1);
    return cell.x + shape.x * (cell.y + (lattice.is_flat ? 0 : shape.y * cell.z));
}

vec3 engineMiddle(EngineLattice lattice, ivec3 cell) {
    return lattice.center + ((vec3(cell) + 0.5) / vec3(lattice.shape) - 0.5) * lattice.size;
}

// In cells from the middle of the first.
vec3 enginePlace(EngineLattice lattice, vec3 position) {
    vec3 share = finite_or_zero(position - lattice.center) / lattice.size;
    vec3 place = clamp((share + 0.5) * vec3(lattice.shape) - 0.5, -4e6, 4e6);
    return lattice.is_flat ? vec3(place.xy, 0.0) : place;
}

// One of the four or eight cells round a place: its share of the value there.
struct EngineCorner {
    int row;
    float share;
};

EngineCorner engineCorner(EngineLattice lattice, vec3 place, int number) {
    ivec3 side = ivec3(number, number >> 1, number >> 2) & 1;
    vec3 low = floor(place), weights = mix(1.0 - (place - low), place - low, bvec3(side));
    return EngineCorner(engineRow(lattice, ivec3(low) + side), weights.x * weights.y * weights.z);
}
